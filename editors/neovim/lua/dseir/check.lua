-- :DseirCheck
local server = require("dseir.server")

local M = {}

local COMMANDS = { [""] = "dseir.checkAgain", longer = "dseir.checkLonger", stop = "dseir.stop" }

---For each buffer, the autocommand that will report the end of its check.
local reporters = {}

local function report(status)
  local lines = vim.tbl_map(function(mapping) return mapping.name .. " " .. mapping.summary end, status.mappings)
  local otherwise = status.errors > 0 and "The model has errors" or "The model has no mapping to check"
  vim.notify(#lines > 0 and table.concat(lines, "; ") or otherwise)
end

local function report_at_end(buffer)
  pcall(vim.api.nvim_del_autocmd, reporters[buffer])
  reporters[buffer] = vim.api.nvim_create_autocmd("User", {
    pattern = "DseirStatus",
    callback = function(event)
      local status = vim.b[event.data.buf].dseir_status
      if event.data.buf ~= buffer or (status and status.checking) then
        return false
      elseif status then
        report(status)
      end
      return true
    end,
  })
end

function M.run(call)
  local command, buffer = COMMANDS[call.args], server.current_model()
  if not command then
    return server.complain((":DseirCheck takes `longer`, `stop` or nothing, not `%s`"):format(call.args))
  end
  local client = server.require_client(buffer)
  if not client then
    return
  end
  local status = require("dseir.status").current(buffer)
  if call.args == "stop" and status and not status.checking then
    return vim.notify("No check is running")
  end
  report_at_end(buffer)
  local arguments = { vim.uri_from_bufnr(buffer) }
  client:exec_cmd({ title = "check", command = command, arguments = arguments }, { bufnr = buffer })
end

function M.complete(position)
  return position == 1 and { "longer", "stop" } or {}
end

return M
