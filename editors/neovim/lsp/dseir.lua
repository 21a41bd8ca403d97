---@type vim.lsp.Config
return {
  cmd = { "dseir-lsp", "--stdio" },
  filetypes = { "dseir" },
  root_markers = { "dseir.toml", ".git" },
}
