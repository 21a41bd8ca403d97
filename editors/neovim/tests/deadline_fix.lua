-- Sees a missed deadline and cures it, as a user would. With dseir-lsp on the PATH, run from the repository's root:
--   nvim --clean -n --headless -l editors/neovim/tests/deadline_fix.lua

-- A second Neovim goes through a normal start-up, with nothing but the plugin's folder added.
local editor = vim.fn.jobstart({
  vim.v.progpath, "--clean", "-n", "--embed", "--headless",
  "--cmd", "set runtimepath^=editors/neovim",
  "test-data/models/papers/two-tasks.dseir",
}, { rpc = true })

local function run(code)
  return vim.rpcrequest(editor, "nvim_exec_lua", code, {})
end

local function await(what, code)
  assert(vim.wait(60000, function() return run(code) end, 20), "timed out waiting for " .. what)
end

local misses = [[vim.tbl_filter(function(d) return d.code == "deadline-miss" end, vim.diagnostic.get(0))]]

await("the warning", "return #" .. misses .. " > 0")
local found = run("return " .. misses)
assert(#found == 1, "only B is late")
local miss = found[1]
local read_line = ("return vim.fn.getline(%d)"):format(miss.lnum + 1)
local line = run(read_line)
assert(miss.severity == vim.diagnostic.severity.WARN, "a miss is a warning")
assert(line:find("map B", 1, true), line)
assert(line:sub(miss.col + 1, miss.end_col) == "deadline 6ms", line)

run(([[
  vim.api.nvim_win_set_cursor(0, { %d, %d })
  vim.ui.select = function(items, _, choose) choose(items[1]) end
  vim.lsp.buf.code_action()
]]):format(miss.lnum + 1, miss.col))
await("the fix", "return vim.bo.modified")
assert(run(read_line) == "  map B to os priority 3 deadline 6ms;", run(read_line))

-- Warnings also go when a check starts, so wait until the server has finished with the new text.
await("the new verdict", [[
  local status = vim.b.dseir_status
  return not status.checking and status.mappings[1].verdict == "schedulable"
]])
assert(#run("return " .. misses) == 0, "the warning is gone")

run("vim.cmd.undo()")
await("the warning to come back", "return #" .. misses .. " == 1")

vim.rpcnotify(editor, "nvim_command", "quitall!")
assert(vim.fn.jobwait({ editor }, 60000)[1] == 0, "Neovim ends cleanly")
io.stdout:write("neovim: 1 passed, 0 failed\n")
