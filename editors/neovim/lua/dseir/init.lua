-- What a configuration may call. The other modules are private.
local M = {}

---The verdict of a buffer in a few words, or "" if the server has said nothing of it.
---@param buffer? integer the current one, unless this is a number
---@return string
function M.statusline(buffer)
  -- Status-line plugins pass arguments of their own.
  local is_given = type(buffer) == "number" and buffer ~= 0
  return require("dseir.status").text(is_given and buffer or vim.api.nvim_get_current_buf())
end

return M
