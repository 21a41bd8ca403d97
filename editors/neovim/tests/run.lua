-- Runs the tests whose name has the argument in it. With dseir-lsp on the PATH, from the repository's root:
--   nvim --clean -n --headless -l editors/neovim/tests/run.lua [FILTER]

package.path = "editors/neovim/tests/?.lua;" .. package.path
local Editor = require("editor")

local passed, failed = 0, 0

local function equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(("expected %s, got %s"):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

local function contains(text, part)
  if not text:find(part, 1, true) then
    error(("expected %q in:\n%s"):format(part, text), 2)
  end
end

for _, suite in ipairs({ "install", "editing", "checking", "views", "converting" }) do
  local function test(title, body)
    local name = suite .. ": " .. title
    if not name:find(arg[1] or "", 1, true) then
      return
    end
    local problem = select(2, xpcall(body, debug.traceback))
    for _, editor in ipairs(Editor.started) do
      local at_end = editor:quit()
      problem = at_end and (problem or "") .. "\n" .. at_end or problem
    end
    Editor.started = {}
    passed, failed = passed + (problem and 0 or 1), failed + (problem and 1 or 0)
    io.stdout:write(problem and ("FAILED %s\n%s\n"):format(name, problem) or ("ok     %s\n"):format(name))
    io.stdout:flush()
  end
  require(suite)(test, equal, contains)
end

io.stdout:write(("neovim: %d passed, %d failed\n"):format(passed, failed))
os.exit((failed == 0 and passed > 0) and 0 or 1)
