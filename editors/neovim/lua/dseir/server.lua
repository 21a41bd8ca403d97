-- Finds the language server of a buffer, and says why if there is none.
local M = {}

function M.complain(message)
  vim.notify("dseir: " .. message, vim.log.levels.WARN)
end

---@return string? program unless the configuration starts the server by a function
function M.program()
  local cmd = vim.lsp.config.dseir.cmd
  return type(cmd) == "table" and cmd[1] or nil
end

---@return string? message if the server's program cannot be found
function M.missing()
  local program = M.program()
  if program and vim.fn.executable(program) == 0 then
    return ("%s was not found. See :checkhealth dseir"):format(program)
  end
end

---@return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ bufnr = buffer, name = "dseir" })[1]
end

---The model that a command is meant for: the current buffer, or the source of the view in it.
function M.current_model()
  return vim.b.dseir_source or vim.api.nvim_get_current_buf()
end

---As `client`, for a command: it waits for a server that is starting, and tells the user if there is none.
---@return vim.lsp.Client?
function M.require_client(buffer)
  if not vim.api.nvim_buf_is_loaded(buffer) or vim.bo[buffer].filetype ~= "dseir" then
    return M.complain("this buffer is not a DSEIR model")
  end
  local function is_starting()
    return vim.iter(vim.lsp.get_clients({ bufnr = buffer, name = "dseir", _uninitialized = true }))
      :any(function(client) return not client.initialized end)
  end
  vim.wait(10000, function() return not is_starting() end, 20)
  return M.client(buffer) or M.complain(M.missing() or "the server is not running here. :edit starts it")
end

return M
