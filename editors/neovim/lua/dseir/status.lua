-- Keeps the server's last `dseir/status` of each buffer, and words it.
local M = {}

---@param status? table
function M.set(buffer, status)
  if vim.api.nvim_buf_is_valid(buffer) then
    vim.b[buffer].dseir_status = status
    vim.api.nvim_exec_autocmds("User", { pattern = "DseirStatus", modeline = false, data = { buf = buffer } })
    vim.schedule(function() vim.cmd.redrawstatus({ bang = true }) end)
  end
end

function M.receive(status, client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  for buffer in pairs(client and client.attached_buffers or {}) do
    -- Two spellings of one URI can differ in what they escape.
    if vim.uri_decode(vim.uri_from_bufnr(buffer)) == vim.uri_decode(status.uri) then
      M.set(buffer, status)
      require("dseir.lenses").refresh(client, buffer)
    end
  end
end

---@return table? status unless the text has changed since
function M.current(buffer)
  local status = vim.b[buffer].dseir_status
  return status and status.version == vim.lsp.util.buf_versions[buffer] and status or nil
end

---@return string[]
function M.mapping_names(buffer)
  local status = vim.api.nvim_buf_is_valid(buffer) and vim.b[buffer].dseir_status
  return vim.tbl_map(function(mapping) return mapping.name end, status and status.mappings or {})
end

---Higher for a mapping that needs the user more.
local function concern(mapping)
  -- A server of release 0.1 sends no outcome.
  if mapping.outcome == "fails" or mapping.verdict == "unschedulable" then
    return 3
  elseif mapping.checking then
    return 2
  end
  return (mapping.outcome == "passes" or mapping.summary == "schedulable") and 0 or 1
end

local function summary(mapping)
  return mapping.checking and not (mapping.outcome or mapping.verdict) and "checking…" or mapping.summary
end

function M.text(buffer)
  local status = M.current(buffer)
  if not status then
    return vim.b[buffer].dseir_status and "checking…" or ""
  elseif status.errors > 0 then
    return status.errors == 1 and "1 error" or status.errors .. " errors"
  end

  local worst = status.mappings[1]
  if not worst then
    return status.checking and "checking…" or ""
  end
  for _, mapping in ipairs(status.mappings) do
    worst = concern(mapping) > concern(worst) and mapping or worst
  end
  if #status.mappings == 1 then
    return summary(worst)
  end
  return concern(worst) == 0 and "all schedulable" or ("%s %s"):format(worst.name, summary(worst))
end

return M
