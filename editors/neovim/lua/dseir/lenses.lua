-- Keeps the code lenses up to date, which Neovim 0.11 leaves to plugins.
local M = {}

---For each buffer, a mark of the last request.
local newest = {}

---@param client vim.lsp.Client
function M.refresh(client, buffer)
  if vim.g.dseir_lenses == false or vim.g.dseir_lenses == 0 then
    return
  end
  -- vim.lsp.codelens.refresh() does nothing while an earlier request is open, which would leave an old verdict up.
  local mark = {}
  newest[buffer] = mark
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request("textDocument/codeLens", params, function(failure, lenses, context)
    if newest[buffer] == mark then
      newest[buffer] = nil
      if context.version == vim.lsp.util.buf_versions[buffer] then
        vim.lsp.codelens.on_codelens(failure, lenses, context)
      end
    end
  end, buffer)
end

function M.refresh_all(client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    M.refresh(client, buffer)
  end
end

return M
