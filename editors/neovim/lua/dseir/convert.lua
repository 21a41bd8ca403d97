-- Runs one of the program's conversions, and opens what it prints in a new, unsaved buffer.
local server = require("dseir.server")

local M = {}

---@param call table the user's command, whose modifiers place the split
---@param job { arguments: string[], filetype: string, cwd?: string, stdin?: string[] }
function M.open(call, job)
  local program = server.program() or "dseir-lsp"
  local function show(result)
    local notes = vim.trim(result.stderr or "")
    if result.code ~= 0 then
      return server.complain(notes ~= "" and notes or ("%s ended with status %d"):format(program, result.code))
    end
    vim.cmd.new({ mods = call.smods })
    vim.api.nvim_buf_set_lines(0, 0, -1, true, vim.split(result.stdout, "\n", { trimempty = true }))
    vim.bo.filetype = job.filetype
  end
  local options = { cwd = job.cwd, stdin = job.stdin, text = true, env = { NO_COLOR = "1" } }
  local has_started, problem = pcall(vim.system, { program, unpack(job.arguments) }, options, vim.schedule_wrap(show))
  if not has_started then
    server.complain(server.missing() or problem)
  end
end

return M
