if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,:///,://"
vim.opt_local.formatoptions:remove("t")
vim.opt_local.formatoptions:append("croql")
vim.bo.suffixesadd = ".dseir"
local undo = { "setlocal commentstring< comments< formatoptions< suffixesadd<" }

-- The layout of `dseir-lsp fmt`.
if vim.g.dseir_recommended_style ~= false and vim.g.dseir_recommended_style ~= 0 then
  vim.bo.expandtab, vim.bo.shiftwidth, vim.bo.softtabstop = true, 2, -1
  table.insert(undo, "setlocal expandtab< shiftwidth< softtabstop<")
end

if vim.fn.has("nvim-0.11") == 1 then
  require("dseir.parser").highlight(0)
  table.insert(undo, "call v:lua.require'dseir.parser'.stop_highlighting()")

  -- Neovim 0.11 has no key for code lenses. This is the one that later versions have.
  if vim.fn.maparg("grx", "n") == "" then
    vim.keymap.set("n", "grx", function() vim.lsp.codelens.run() end, { buffer = true, desc = "Run a code lens" })
    table.insert(undo, "silent! execute 'nunmap <buffer> grx'")
  end

  -- Neovim itself only logs a server that it cannot find.
  local missing = vim.bo.buftype == "" and require("dseir.server").missing()
  if missing then
    vim.schedule(function() vim.notify_once(missing, vim.log.levels.WARN) end)
  end
end

vim.b.undo_ftplugin = table.concat(undo, " | ")
