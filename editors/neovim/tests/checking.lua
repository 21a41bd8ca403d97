-- Warnings, fixes, lenses, the status line and :DseirCheck.
local Editor = require("editor")

local MISSES = [[vim.tbl_filter(function(d) return d.code == "deadline-miss" end, vim.diagnostic.get(0))]]

-- Only a run of 10^15 jobs shows whether the remainder ever takes this value, so no check ends before its budget.
local ENDLESS = [[
application App {
  var count: int = 0;
  var mixed: int = 1;
  task Count {
    period 2;
    load CPU = if mixed == 123456789 then 3 else 1;
    end { mixed = (mixed * 1103 + count) % 1000000000000037; count = count + 1; }
  }
}
platform Board { resource cpu: CPU; }
mapping Long of App on Board {
  scheduler os { CPU on cpu; }
  map Count to os;
}]]

return function(test, equal, contains)
  test("a missed deadline is shown, and its fix cures it", function()
    local editor = Editor.open(Editor.model("papers/two-tasks"))
    editor:await_status("^unschedulable: 1 late task$")
    local misses = editor:get(MISSES)
    equal(#misses, 1)
    local miss = misses[1]
    local line = editor:get("vim.fn.getline(...)", miss.lnum + 1)
    equal(miss.severity, vim.diagnostic.severity.WARN)
    contains(line, "map B")
    equal(line:sub(miss.col + 1, miss.end_col), "deadline 6ms")

    editor:run("vim.fn.cursor(...)", miss.lnum + 1, miss.col + 1)
    editor:code_action("deadline of B")
    editor:await("the edit", "vim.bo.modified")
    equal(editor:get("vim.fn.getline(...)", miss.lnum + 1), "  map B to os priority 1 deadline 10ms;")
    editor:await_status("^schedulable$")
    equal(editor:get(MISSES), {})
    editor:find("mapping Shared")
    editor:await_lens("schedulable")

    -- The old verdict must not outlive its text for a moment.
    equal(editor:run("vim.cmd.undo(); return require('dseir').statusline()"), "checking…")
    editor:await_status("^unschedulable")
    equal(#editor:get(MISSES), 1)
    editor:find("mapping Shared")
    editor:await_lens("unschedulable")
  end)

  test("the status line names the worst mapping, counts errors, and goes with the server", function()
    local editor = Editor.open(Editor.model("real/pathfinder"))
    editor:await_status("^AsLaunched unschedulable")
    editor:command("%s/data none/data inherit/")
    editor:await_status("^all schedulable$")
    editor:command("%s/protocol data/protocol date/")
    editor:await_status("^2 errors$")
    editor:run("vim.lsp.get_clients()[1]:stop()")
    editor:await_status("^$")
    editor:command("DseirCheck")
    editor:await_notice("the server is not running")
  end)

  test("a buffer is checked before it has a name, after it gets one, and after a reload", function()
    local editor = Editor.open("")
    editor:command("enew | set filetype=dseir")
    editor:run("vim.api.nvim_buf_set_lines(0, 0, -1, true, ...)", vim.split(Editor.model("papers/two-tasks"), "\n"))
    editor:await_status("^unschedulable")
    editor:command("saveas ü\\ [1]+.dseir | %s/6ms/10ms/")
    editor:await_status("^schedulable$")
    editor:command("edit!")
    editor:await_status("^unschedulable")
    equal(#editor:get(MISSES), 1)
  end)

  test(":DseirCheck reports, and refuses what it cannot do", function()
    local editor = Editor.open(Editor.model("papers/two-tasks"))
    editor:command("DseirCheck")
    editor:await_notice("Shared unschedulable: 1 late task")
    editor:await("the end of the check", "not vim.b.dseir_status.checking")
    editor:command("DseirCheck harder")
    editor:await_notice("not `harder`")
    equal(editor:get("vim.fn.getcompletion('DseirCheck l', 'cmdline')"), { "longer" })
    editor:command("enew | DseirCheck")
    editor:await_notice("not a DSEIR model")
  end)

  test("a long check is stopped and restarted, by command and by lens", function()
    local editor = Editor.open(ENDLESS, { ["dseir.toml"] = "timeout = 3600" })
    editor:find("mapping Long")
    editor:await_lens("stop")
    editor:await_status("^checking…$")
    editor:command("DseirCheck stop")
    editor:await_status("^inconclusive")
    editor:await_lens("check again")
    editor:type("grx")
    editor:await_lens("stop")
    editor:type("grx")
    editor:await_lens("check again")
  end)

  test("saved settings take effect, and a check can be made longer", function()
    local editor = Editor.open(ENDLESS, { ["dseir.toml"] = "timeout = 3600" })
    editor:await_status("^checking…$")
    editor:command("split dseir.toml | s/3600/0.125/ | write | close")
    editor:find("mapping Long")
    editor:await_lens("check longer (0.5 s")
    editor:command("DseirCheck longer")
    editor:await_lens("check longer (2 s")
  end)
end
