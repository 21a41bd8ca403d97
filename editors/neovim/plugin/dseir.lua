if vim.fn.has("nvim-0.11") == 1 then
  vim.lsp.enable("dseir")
else
  vim.notify_once("The DSEIR plugin needs Neovim 0.11 or later", vim.log.levels.WARN)
end
