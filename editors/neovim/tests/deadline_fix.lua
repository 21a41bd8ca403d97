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
assert(run(read_line) == "  map B to os priority 1 deadline 10ms;", run(read_line))

-- Warnings also go when a check starts, so wait until the server has finished with the new text.
local actions = run([[
  local params = vim.lsp.util.make_range_params(0, "utf-8")
  params.context = { diagnostics = {} }
  return vim.tbl_values(vim.lsp.buf_request_sync(0, "textDocument/codeAction", params, 60000))[1]
]])
assert(actions.result and #actions.result == 0, "nothing is left to fix")
await("the warning to go", "return #" .. misses .. " == 0")

run("vim.cmd.undo()")
await("the warning to come back", "return #" .. misses .. " == 1")

vim.rpcnotify(editor, "nvim_command", "quitall!")
assert(vim.fn.jobwait({ editor }, 60000)[1] == 0, "Neovim ends cleanly")
io.stdout:write("neovim: 1 passed, 0 failed\n")
