-- Leads from the lines of a view to their source, even if that has been edited since the view was drawn.
local M = {}

---@param view dseir.View
local function namespace(view)
  return vim.api.nvim_create_namespace("dseir.jumps." .. view.kind.name)
end

---The row and byte of an LSP position, kept inside the buffer.
local function place(buffer, position, encoding)
  local row = math.min(position.line, vim.api.nvim_buf_line_count(buffer) - 1)
  local line = vim.api.nvim_buf_get_lines(buffer, row, row + 1, true)[1]
  return row, vim.str_byteindex(line, encoding, position.character, false)
end

---Pins the locations of the view's result to the model's text. A mark's number is that of its location.
---@param view dseir.View
function M.mark(view)
  view.encoding = require("dseir.server").client(view.source).offset_encoding
  vim.api.nvim_buf_clear_namespace(view.source, namespace(view), 0, -1)
  local source = vim.api.nvim_buf_get_name(view.source)
  for number, location in ipairs(view.result.locations) do
    if vim.uri_to_fname(location.uri) == source then
      local row, column = place(view.source, location.range.start, view.encoding)
      vim.api.nvim_buf_set_extmark(view.source, namespace(view), row, column, { id = number })
    end
  end
end

---Goes to a window that shows `buffer`, or else the model, or else to a new one.
local function enter_window(buffer, source)
  for _, shown in ipairs({ buffer, source }) do
    local window = vim.fn.bufwinid(shown)
    if window ~= -1 then
      return vim.api.nvim_set_current_win(window)
    end
  end
  vim.cmd.sbuffer({ buffer, mods = { split = "aboveleft" } })
end

---Jumps to the source of the line under the cursor.
---@param view dseir.View
function M.follow(view)
  local index = view.result.lines[vim.fn.line(".")]
  if type(index) ~= "number" then
    return vim.notify("This line has no source")
  end
  local location = view.result.locations[index + 1]
  local buffer = vim.uri_to_bufnr(location.uri)
  vim.fn.bufload(buffer)
  vim.bo[buffer].buflisted = true
  local row, column = place(buffer, location.range.start, view.encoding)
  local mark = buffer == view.source and vim.api.nvim_buf_get_extmark_by_id(buffer, namespace(view), index + 1, {})
  if mark and mark[1] then
    row, column = math.min(mark[1], vim.api.nvim_buf_line_count(buffer) - 1), mark[2]
  end

  enter_window(buffer, view.source)
  vim.cmd("normal! m'")
  vim.api.nvim_win_set_buf(0, buffer)
  vim.api.nvim_win_set_cursor(0, { row + 1, column })
  vim.cmd("normal! zv")
end

return M
