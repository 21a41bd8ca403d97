-- A read-only split that shows the server's answer about a model, and asks again when the model changes.
local server = require("dseir.server")
local status = require("dseir.status")

---@class dseir.ViewKind
---@field name string
---@field title string
---@field keys string a reminder for the title line
---@field method string
---@field filetype string
---@field vertical boolean
---@field on_open? fun(view: dseir.View) called in the new window
---@field on_ask? fun(view: dseir.View, params: table)
---@field on_result? fun(view: dseir.View, result: table)

---@class dseir.View
---@field kind dseir.ViewKind
---@field source integer the model's buffer
---@field params table what to ask for
---@field buffer? integer
---@field result? table the answer that is shown
---@field cancel? fun() withdraws the open request
---@field retry? fun() repeats a command that has no answer yet
---@field group? integer of its autocommands
local View = {}
View.__index = View

---By kind and source, so that a second command reuses the split.
---@type table<string, dseir.View>
local views = {}

local function lines_of(result)
  return vim.split((result.content:gsub("\r?\n$", "")), "\r?\n")
end

---@return integer?
function View:window()
  return self.buffer and vim.fn.win_findbuf(self.buffer)[1]
end

---@param problem? string why the content is not that of the present text
function View:set_title(problem)
  local warning = problem and "%#WarningMsg#" .. problem:gsub("%%", "%%%%"):gsub("%s+", " ")
  local note = warning or "%=%#Comment#" .. self.kind.keys
  for _, window in ipairs(vim.fn.win_findbuf(self.buffer)) do
    vim.wo[window][0].winbar = ("%s of %s  %s%%<"):format(self.kind.title, self.result.mapping, note)
  end
end

function View:forget()
  if self.cancel then
    self.cancel()
  end
  views[self.kind.name .. self.source] = nil
end

function View:follow_source()
  local group = vim.api.nvim_create_augroup("dseir.view." .. self.buffer, {})
  local function on(events, options, callback)
    vim.api.nvim_create_autocmd(events, vim.tbl_extend("error", options, { group = group, callback = callback }))
  end
  on({ "TextChanged", "TextChangedI" }, { buffer = self.source }, function()
    if not status.current(self.source) then
      self:set_title("out of date")
    end
  end)
  on("User", { pattern = "DseirStatus" }, function(event)
    if event.data.buf == self.source then
      self:set_title("out of date")
      -- The server holds the answer back until its check allows one.
      if status.current(self.source) then
        self:ask()
      end
    end
  end)
  on("BufUnload", { buffer = self.source }, function()
    -- :edit unloads a buffer too, and loads it again at once.
    vim.schedule(function()
      if not vim.api.nvim_buf_is_loaded(self.source) and vim.api.nvim_buf_is_valid(self.buffer) then
        vim.api.nvim_buf_delete(self.buffer, { force = true })
      end
    end)
  end)
  on("BufWipeout", { buffer = self.buffer }, function()
    self:forget()
    vim.api.nvim_del_augroup_by_id(group)
  end)
  self.group = group
end

---@param modifiers? table those of the command, such as `:vertical`
---@param lines integer how many there are to show
function View:open(modifiers, lines)
  self.buffer = vim.api.nvim_create_buf(false, true)
  vim.b[self.buffer].dseir_source = self.source
  vim.bo[self.buffer].bufhidden, vim.bo[self.buffer].undolevels = "wipe", -1
  local file = vim.fn.fnamemodify(vim.api.nvim_buf_get_name(self.source), ":t")
  vim.api.nvim_buf_set_name(self.buffer, ("dseir://%s/%d/%s"):format(self.kind.name, self.source, file))

  local mods = vim.deepcopy(modifiers or {})
  mods.vertical = mods.vertical or (self.kind.vertical and not mods.horizontal)
  mods.split = (mods.split or "") ~= "" and mods.split or "belowright"
  local room = vim.api.nvim_win_get_height(0)
  vim.cmd.sbuffer({ self.buffer, mods = mods })
  if not mods.vertical and (mods.tab or -1) < 0 then
    vim.api.nvim_win_set_height(0, math.min(lines + 1, math.ceil(room * 2 / 3)))
  end
  vim.bo.filetype = self.kind.filetype
  vim.keymap.set("n", "q", "<Cmd>bwipeout<CR>", { buffer = true, nowait = true, desc = "Close" })
  self:follow_source()
  if self.kind.on_open then
    self.kind.on_open(self)
  end
end

function View:fill(result)
  vim.bo[self.buffer].modifiable = true
  vim.api.nvim_buf_set_lines(self.buffer, 0, -1, false, lines_of(result))
  vim.bo[self.buffer].modifiable = false
  self.result = result
  -- The cursor picked these once. They stay, wherever it goes.
  self.params.position, self.params.mapping = nil, result.mapping
  self:set_title()
  if self.kind.on_result then
    self.kind.on_result(self, result)
  end
end

---Sends the request, in place of any that is open.
---@param params table
---@param on_answer fun(failure?: lsp.ResponseError, result?: table)
function View:request(params, on_answer)
  local client = server.client(self.source)
  if self.cancel then
    self.cancel()
  end
  if not client or client:is_stopped() then
    return on_answer({ message = "the server is not running" })
  end
  local sent = vim.tbl_extend("force", params, { textDocument = { uri = vim.uri_from_bufnr(self.source) } })
  if self.kind.on_ask then
    self.kind.on_ask(self, sent)
  end
  local is_wanted = true
  local _, id = client:request(self.kind.method, sent, function(failure, result, context)
    if not is_wanted then
      return
    end
    self.cancel = nil
    local is_modified = failure and failure.code == vim.lsp.protocol.ErrorCodes.ContentModified
    if is_modified or context.version ~= vim.lsp.util.buf_versions[self.source] then
      return self:request(params, on_answer)
    end
    on_answer(failure, result)
  end, self.source)
  self.cancel = function()
    is_wanted, self.cancel = false, nil
    if id and client.requests[id] then
      client:cancel_request(id)
    end
  end
end

---Brings the content up to date, or asks once more for what the user is waiting for.
function View:ask()
  if self.retry then
    return self.retry()
  end
  self:request(self.params, function(failure, result)
    local has_errors = (status.current(self.source) or {}).errors ~= 0
    if failure and self.params.from and not has_errors then
      -- The new run may not reach the ticks that were zoomed into.
      self.params.from, self.params.to = nil, nil
      self:ask()
    elseif failure then
      self:set_title("out of date: " .. failure.message)
    else
      self:fill(result)
    end
  end)
end

local M = {}

---Shows a view of `source`. If the server refuses, a view that is open stays as it was.
---@param kind dseir.ViewKind
---@param params table
---@param modifiers? table
function M.show(kind, source, params, modifiers)
  local client = server.require_client(source)
  if not client then
    return
  end
  local key, origin = kind.name .. source, vim.api.nvim_get_current_win()
  views[key] = views[key] or setmetatable({ kind = kind, source = source }, View)
  local view = views[key]
  if source == vim.api.nvim_get_current_buf() then
    params.position = vim.lsp.util.make_position_params(0, client.offset_encoding).position
  elseif view.params then
    params.mapping = params.mapping or view.params.mapping
  end
  if (status.current(source) or { checking = true }).checking then
    vim.api.nvim_echo({ { "Waiting for the check…" } }, false, {})
  end

  local function on_answer(failure, result)
    view.retry = nil
    vim.api.nvim_echo({}, false, {})
    if failure then
      server.complain(failure.message)
      return view.buffer and view:ask() or nil
    end
    -- An answer can be long in coming, and must not take the cursor from a user who has gone on.
    local current = vim.api.nvim_get_current_win()
    local is_waiting = current == origin and vim.fn.mode() == "n"
    view.params = params
    if not view.buffer then
      view:open(modifiers, #lines_of(result))
    end
    view:fill(result)
    vim.api.nvim_set_current_win(is_waiting and view:window() or current)
  end
  view.retry = function() view:request(params, on_answer) end
  view:ask()
end

return M
