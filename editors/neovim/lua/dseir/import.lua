-- :DseirImport
local M = {}

function M.run(call)
  local arguments = { "import" }
  for _, word in ipairs(call.fargs) do
    local files = word:find("^[~%%]") and { vim.fn.expand(word) } or word:find("*") and vim.fn.glob(word, true, true)
    vim.list_extend(arguments, files and #files > 0 and files or { word })
  end
  require("dseir.convert").open(call, { arguments = arguments, filetype = "dseir" })
end

function M.complete(_, typed)
  return vim.tbl_map(vim.fn.fnameescape, vim.fn.getcompletion(typed, "file"))
end

return M
