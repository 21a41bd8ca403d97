-- :DseirAbstract
local server = require("dseir.server")

local M = {}

---@type dseir.ViewKind
local KIND = {
  name = "abstract",
  title = "Abstract model",
  keys = "q close",
  method = "dseir/abstract",
  filetype = "dseir",
  vertical = true,
}

function M.run(call)
  require("dseir.view").show(KIND, server.current_model(), { mapping = call.fargs[1] }, call.smods)
end

function M.complete(position)
  return position == 1 and require("dseir.status").mapping_names(server.current_model()) or {}
end

return M
