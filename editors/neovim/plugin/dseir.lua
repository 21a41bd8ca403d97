if vim.g.loaded_dseir then
  return
end
vim.g.loaded_dseir = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify_once("The DSEIR plugin needs Neovim 0.11 or later", vim.log.levels.WARN)
  return
end

vim.lsp.enable("dseir")

-- Each command is in a module of its own, which is loaded on first use.
local function command(name, module, nargs, desc)
  local function complete(typed, line)
    local words = require(module).complete(#vim.split(line:match(name:sub(1, 5) .. ".*") or "", "%s+") - 1, typed)
    return vim.tbl_filter(function(word) return vim.startswith(word, typed) end, words)
  end
  local options = { nargs = nargs, desc = desc, bar = true, complete = nargs ~= 0 and complete or nil }
  vim.api.nvim_create_user_command(name, function(call) require(module).run(call) end, options)
end

command("DseirTrace", "dseir.trace", "*", "Show the timeline of a failing run, or of a task's worst run")
command("DseirAbstract", "dseir.abstract", "?", "Show the model without its data")
command("DseirCheck", "dseir.check", "?", "Check the model again, check it longer, or stop the check")
command("DseirImport", "dseir.import", "+", "Open a task table or an AADL model as DSEIR")
command("DseirExport", "dseir.export", "*", "Open the model as Uppaal XML")
command("DseirBuildParser", "dseir.parser", 0, "Compile the tree-sitter parser")

local group = vim.api.nvim_create_augroup("dseir", {})

vim.api.nvim_create_autocmd("LspDetach", {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "dseir" then
      require("dseir.status").set(event.buf, nil)
    end
  end,
})

-- Neovim watches no files on Linux, so the server is told of the settings that are saved here.
vim.api.nvim_create_autocmd("BufWritePost", {
  group = group,
  pattern = "dseir.toml",
  callback = function(event)
    local change = { uri = vim.uri_from_fname(event.match), type = vim.lsp.protocol.FileChangeType.Changed }
    for _, client in ipairs(vim.lsp.get_clients({ name = "dseir" })) do
      client:notify("workspace/didChangeWatchedFiles", { changes = { change } })
    end
  end,
})
