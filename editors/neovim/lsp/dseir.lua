---Keeps the state of a buffer's check in `b:dseir_status`.
---@param status { uri: string, version: integer, checking: boolean, mappings: { name: string, verdict: string }[] }
local function on_status(_, status)
  vim.b[vim.uri_to_bufnr(status.uri)].dseir_status = status
end

---@type vim.lsp.Config
return {
  cmd = { "dseir-lsp", "--stdio" },
  filetypes = { "dseir" },
  root_markers = { "dseir.toml", ".git" },
  capabilities = { experimental = { dseirStatus = true } },
  handlers = { ["dseir/status"] = on_status },
}
