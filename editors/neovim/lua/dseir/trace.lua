-- :DseirTrace
local jumps = require("dseir.jumps")
local server = require("dseir.server")

local M = {}

---Shows `scale` times as many ticks, with their middle moved by `shift` times as many as are shown now.
---@param view dseir.View
local function move(view, scale, shift)
  local result = view.result
  -- A key that is pressed before the last one's answer adds to it.
  local from, to = view.params.from or result.from, view.params.to or result.to
  local length = math.min(math.max(math.ceil((to - from) * scale), 1), result.last - result.first)
  local middle = (from + to) / 2 + shift * math.max(to - from, 2)
  view.params.from = math.max(math.min(math.floor(middle - length / 2), result.last - length), result.first)
  view.params.to = view.params.from + length
  view:ask()
end

---@param view dseir.View
local function reset(view)
  view.params.from, view.params.to = nil, nil
  view:ask()
end

local KEYS = {
  { "<CR>", "Go to the source", jumps.follow },
  { "+", "Zoom in", function(view) move(view, 0.5, 0) end },
  { "-", "Zoom out", function(view) move(view, 2, 0) end },
  { "<", "Show earlier ticks", function(view) move(view, 1, -0.5) end },
  { ">", "Show later ticks", function(view) move(view, 1, 0.5) end },
  { "=", "Show the first window again", reset },
  { "g?", "Help", function() vim.cmd.help(":DseirTrace") end },
}

---The columns that a line may take. Before there is a window, this is a guess.
local function width(view)
  local window = view:window()
  return window and vim.api.nvim_win_get_width(window) - vim.fn.getwininfo(window)[1].textoff
    or vim.api.nvim_win_get_width(0)
end

local function redraw_if_resized(view)
  if view:window() and view.width ~= width(view) then
    view:ask()
  end
end

---@param view dseir.View
local function on_open(view)
  local options = vim.wo[0][0]
  options.wrap, options.number, options.relativenumber, options.list, options.spell = false, false, false, false, false
  options.signcolumn, options.foldcolumn, options.colorcolumn, options.cursorline = "no", "0", "", true
  for _, key in ipairs(KEYS) do
    vim.keymap.set("n", key[1], function() key[3](view) end, { buffer = true, nowait = true, desc = key[2] })
  end
  vim.api.nvim_create_autocmd("WinResized", { group = view.group, callback = function() redraw_if_resized(view) end })
end

---@type dseir.ViewKind
local KIND = {
  name = "timeline",
  title = "Timeline",
  keys = "Enter source   + - zoom   < > pan   q close",
  method = "dseir/trace",
  filetype = "dseirtrace",
  vertical = false,
  on_open = on_open,
  on_ask = function(view, params)
    view.width = width(view)
    params.format, params.width = "text", view.width
  end,
  on_result = function(view, result)
    view.params.task, view.params.property, view.params.fault = result.task, result.property, result.fault
    jumps.mark(view)
    redraw_if_resized(view)
  end,
}

function M.run(call)
  if #call.fargs > 2 then
    return server.complain(":DseirTrace takes at most a task and a mapping")
  end
  local params = { task = call.fargs[1], mapping = call.fargs[2] }
  require("dseir.view").show(KIND, server.current_model(), params, call.smods)
end

---For the command of a code lens or a code action.
---@param finding { uri: string, mapping: string, task?: string, property?: integer, fault?: string }
function M.show_finding(finding)
  local params = { mapping = finding.mapping, task = finding.task, property = finding.property, fault = finding.fault }
  require("dseir.view").show(KIND, vim.uri_to_bufnr(finding.uri), params)
end

---The tasks that the text declares or maps. One that is imported is nearly always mapped.
local function task_names(buffer)
  local names = {}
  for _, line in ipairs(vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_lines(buffer, 0, -1, true) or {}) do
    for _, keyword in ipairs({ "task", "map" }) do
      for name in line:gsub("//.*", ""):gmatch("%f[%w_]" .. keyword .. "%s+([%w_\128-\255]+)") do
        names[name] = true
      end
    end
  end
  return vim.fn.sort(vim.tbl_keys(names))
end

function M.complete(position)
  local names = ({ task_names, require("dseir.status").mapping_names })[position]
  return names and names(server.current_model()) or {}
end

return M
