-- A second Neovim that goes through a normal start-up, with nothing but the plugin added, and is driven as by a user.

---Long enough for a debug build on a loaded machine. A test that passes never waits this long.
local PATIENCE = tonumber(vim.env.DSEIR_TEST_PATIENCE_MS) or 120000

local Editor = {}
Editor.__index = Editor

Editor.PLUGIN = vim.fs.abspath("editors/neovim")
---Those that the current test has started.
Editor.started = {}

---A new folder that stands for the user's home.
---@param files? table<string, string> texts by relative path
function Editor.folder(files)
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder, "p")
  for path, text in pairs(files or {}) do
    vim.fn.mkdir(vim.fs.dirname(folder .. "/" .. path), "p")
    vim.fn.writefile(vim.split(text:gsub("\n$", ""), "\n"), folder .. "/" .. path)
  end
  return folder
end

function Editor.model(name)
  return table.concat(vim.fn.readfile(("test-data/models/%s.dseir"):format(name)), "\n")
end

---@param options { folder: string, file: string, env?: table, setup?: string } `setup` replaces adding the plugin
function Editor.start(options)
  local env = vim.deepcopy(options.env or {})
  for _, kind in ipairs({ "CONFIG", "DATA", "STATE", "CACHE" }) do
    env[("XDG_%s_HOME"):format(kind)] = options.folder .. "/." .. kind:lower()
  end
  local job = vim.fn.jobstart({
    vim.v.progpath, "-u", "NORC", "-i", "NONE", "-n", "--embed", "--headless",
    "--cmd", "set columns=120 lines=50",
    "--cmd", "lua _G.notices = {}; vim.notify = function(text) table.insert(_G.notices, text) end",
    "--cmd", options.setup or ("lua vim.opt.runtimepath:prepend(%q)"):format(Editor.PLUGIN),
    options.file,
  }, { rpc = true, cwd = options.folder, env = env })
  local editor = setmetatable({ job = job, folder = options.folder }, Editor)
  table.insert(Editor.started, editor)
  editor:await("start-up", "vim.v.vim_did_enter == 1")
  return editor
end

---Starts on a text, beside any other files.
function Editor.open(text, others)
  local folder = Editor.folder(vim.tbl_extend("error", others or {}, { ["model.dseir"] = text }))
  return Editor.start({ folder = folder, file = "model.dseir" })
end

function Editor:run(code, ...)
  return vim.rpcrequest(self.job, "nvim_exec_lua", code, { ... })
end

function Editor:get(expression, ...)
  local value = self:run("return " .. expression, ...)
  return value ~= vim.NIL and value or nil
end

function Editor:command(line)
  self:run("vim.cmd(...)", line)
end

function Editor:type(keys)
  self:run([[vim.api.nvim_feedkeys(vim.keycode(...), "mtx", false)]], keys)
end

---Puts the cursor at the start of the first `text` in the buffer.
function Editor:find(text)
  assert(self:run([[vim.fn.cursor(1, 1); return vim.fn.search("\\V" .. ..., "c")]], text) > 0, "no " .. text)
end

function Editor:text()
  return table.concat(self:get("vim.api.nvim_buf_get_lines(0, 0, -1, true)"), "\n")
end

---@param condition string|fun(): any a Lua expression for the editor, or a function
function Editor:await(what, condition)
  local holds = type(condition) == "function" and condition or function() return self:get(condition) end
  local deadline = vim.uv.hrtime() + PATIENCE * 1e6
  while not holds() do
    if vim.uv.hrtime() > deadline then
      error(("timed out waiting for %s; notices: %s"):format(what, vim.inspect(self:get("_G.notices"))), 2)
    end
    vim.wait(30)
  end
end

function Editor:await_notice(text)
  self:await("the notice " .. text, function() return self:get("table.concat(_G.notices)"):find(text, 1, true) end)
end

---Waits until the status line of the current buffer matches a Lua pattern.
function Editor:await_status(pattern)
  self:await("the status " .. pattern, function()
    return self:get([[vim.api.nvim_eval_statusline("%{v:lua.require'dseir'.statusline()}", {}).str]]):find(pattern)
  end)
end

---Waits until the text that is drawn after the cursor's line has `part` in it.
function Editor:await_lens(part)
  self:await("the lens " .. part, function()
    return self:run([[
      local row, drawn = vim.fn.line(".") - 1, ""
      for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, -1, { row, 0 }, { row, -1 }, { details = true })) do
        for _, chunk in ipairs(mark[4].virt_text or {}) do
          drawn = drawn .. chunk[1]
        end
      end
      return drawn
    ]]):find(part, 1, true)
  end)
end

---Picks the code action at the cursor whose title matches a Lua pattern.
function Editor:code_action(pattern)
  -- On a slow machine the search for fixes can outlast one request.
  self:run([[
    local pattern = ...
    _G.picked, _G.is_asking = nil, false
    vim.ui.select = function(items, _, choose)
      _G.picked = vim.iter(items):find(function(item) return item.action.title:find(pattern) end)
      _G.is_asking = false
      choose(_G.picked)
    end
  ]], pattern)
  self:await("the code action " .. pattern, function()
    return self:run([[
      if _G.notices[#_G.notices] == "No code actions available" then
        _G.notices[#_G.notices], _G.is_asking = nil, false
      end
      if not _G.picked and not _G.is_asking then
        _G.is_asking = true
        vim.lsp.buf.code_action()
      end
      return _G.picked ~= nil
    ]])
  end)
end

---@return string? problem if the editor showed an error, or did not end cleanly
function Editor:quit()
  local has_run, messages = pcall(self.get, self, "vim.fn.execute('messages')")
  pcall(vim.rpcnotify, self.job, "nvim_command", "quitall!")
  local status = vim.fn.jobwait({ self.job }, PATIENCE)[1]
  vim.fn.jobstop(self.job)
  if not has_run or messages:find("Error") or messages:find("E%d+:") then
    return messages
  end
  return status ~= 0 and "Neovim ended with status " .. status or nil
end

return Editor
