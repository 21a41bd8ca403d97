-- :DseirExport
local server = require("dseir.server")

local M = {}

function M.run(call)
  local buffer = server.current_model()
  if vim.bo[buffer].filetype ~= "dseir" then
    return server.complain("this buffer is not a DSEIR model")
  end
  -- The text may be unsaved, so it goes in on standard input, which finds its imports from the working folder.
  local folder = vim.fs.dirname(vim.api.nvim_buf_get_name(buffer))
  require("dseir.convert").open(call, {
    arguments = { "export", "-", "--to", "uppaal", unpack(call.fargs) },
    filetype = "xml",
    cwd = vim.fn.isdirectory(folder) == 1 and folder or nil,
    stdin = vim.api.nvim_buf_get_lines(buffer, 0, -1, true),
  })
end

function M.complete()
  return { "--abstract", "--mapping", "--set" }
end

return M
