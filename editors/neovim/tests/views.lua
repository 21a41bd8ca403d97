-- :DseirTrace and :DseirAbstract.
local Editor = require("editor")

local function await_timeline(editor)
  editor:await("the timeline", "vim.bo.filetype == 'dseirtrace'")
end

---The text and the title of the window that is not the current one.
local function other_window(editor)
  return editor:run([[
    local window = vim.fn.win_getid(vim.fn.winnr("#"))
    local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)
    return { text = table.concat(lines, "\n"), title = vim.wo[window].winbar }
  ]])
end

local function await_other(editor, field, part)
  editor:await(part .. " in the view", function() return other_window(editor)[field]:find(part, 1, true) end)
end

local function go_to_row(editor, task)
  assert(editor:get("vim.fn.search(...)", "^" .. task .. " .*│") > 0, editor:text())
end

return function(test, equal, contains)
  local two_tasks = Editor.model("papers/two-tasks")

  test("the timeline shows the miss, leads to the source and follows edits", function()
    local editor = Editor.open(two_tasks)
    editor:command("DseirTrace")
    await_timeline(editor)
    contains(editor:text(), "✗")
    equal(editor:get("{ vim.fn.winnr('$'), vim.bo.modifiable }"), { 2, false })
    go_to_row(editor, "A")
    editor:type("<CR>")
    equal(editor:get("{ vim.fn.getline('.'), vim.fn.col('.') }"), { "  task A(a: int) {", 8 })

    -- With an error there is no new run. The old one is marked, and still leads to the right line.
    editor:run([[vim.fn.append(0, { "nonsense", "", "" })]])
    await_other(editor, "title", "out of date: ")
    editor:type("<C-w>p<CR>")
    equal(editor:get("vim.fn.getline('.')"), "  task A(a: int) {")

    editor:command("1,3delete | %s/priority 1 deadline 6ms/priority 1 deadline 10ms/")
    editor:await("the run without a miss", function()
      local view = other_window(editor)
      return not view.text:find("✗") and not view.title:find("out of date")
    end)
    equal(editor:get("vim.bo.filetype"), "dseir")

    editor:command("DseirTrace A")
    await_timeline(editor)
    equal(editor:get("vim.fn.winnr('$')"), 2)
    editor:type("q")
    equal(editor:get("{ vim.fn.winnr('$'), #vim.api.nvim_list_bufs() }"), { 1, 1 })
    editor:command("%s/10ms/6ms/")
    editor:await_status("^unschedulable")
    equal(editor:get("vim.fn.winnr('$')"), 1)
  end)

  test("the timeline zooms, pans and fits its window", function()
    local editor = Editor.open(two_tasks)
    editor:command("DseirTrace")
    await_timeline(editor)
    local first = editor:text()
    for _, key in ipairs({ "+", "-", "<lt>" }) do
      editor:type(key)
      editor:await("another window after " .. key, function() return editor:text() ~= first end)
      editor:type("=")
      editor:await("the first window", function() return editor:text() == first end)
    end
    editor:type("+")
    editor:await("the zoom", function() return editor:text() ~= first end)
    editor:command("wincmd p | %s/== 805/== 5/ | wincmd p")
    editor:await("a run that ends before the zoomed ticks", function() return editor:text():find("job 5 ") end)
    editor:command("vnew | vertical resize 59 | wincmd p | doautocmd WinResized")
    editor:await("narrower lines", [[vim.fn.max(vim.tbl_map(vim.fn.strwidth, vim.fn.getline(1, "$"))) <= 60]])
  end)

  test("the timeline opens from a warning and from a lens", function()
    local editor = Editor.open(two_tasks)
    editor:await_status("^unschedulable")
    editor:find("priority 1 deadline")
    editor:type("fd")
    editor:code_action("[Tt]imeline")
    await_timeline(editor)
    contains(editor:text(), "✗")
    editor:type("q")

    editor:await("the lens", [[vim.iter(vim.lsp.codelens.get(0)):any(function(lens)
      return lens.command.command == "dseir.showTimeline" and vim.fn.cursor(lens.range.start.line + 1, 1)
    end)]])
    editor:type("grx")
    await_timeline(editor)
    editor:type("q")
    editor:await_lens("timeline")
  end)

  test("the timeline leads into an import", function()
    local library, rest = two_tasks:match("^(.*)(platform Board.*)$")
    local editor = Editor.open('import "ü b/tasks.dseir";\ntick 1ms;\n' .. rest, { ["ü b/tasks.dseir"] = library })
    editor:command("DseirTrace B")
    await_timeline(editor)
    go_to_row(editor, "A")
    editor:type("<CR>")
    equal(editor:get("{ vim.fn.expand('%:t'), vim.fn.getline('.') }"), { "tasks.dseir", "  task A(a: int) {" })
  end)

  test("arguments are completed, and a wrong one is explained", function()
    local editor = Editor.open(Editor.model("real/pathfinder"))
    editor:await_status("unschedulable")
    equal(editor:get("vim.fn.getcompletion('DseirTrace me', 'cmdline')"), { "mesure_task", "meteo_task" })
    equal(editor:get("vim.fn.getcompletion('vertical DseirTrace meteo_task P', 'cmdline')"), { "Patched" })
    editor:command("DseirTrace nobody")
    editor:await_notice("nobody")
    equal(editor:get("vim.fn.winnr('$')"), 1)
    editor:command("DseirTrace meteo_task Patched")
    await_timeline(editor)
    contains(editor:text(), "Patched")
  end)

  test("the abstract model is shown, and follows edits", function()
    local editor = Editor.open(two_tasks)
    editor:command("DseirAbstract")
    editor:await("the abstract model", "vim.bo.buftype == 'nofile'")
    contains(editor:text(), "dist(5: 1, 4: 1)")
    equal(editor:get("{ vim.bo.filetype, #vim.lsp.get_clients({ bufnr = 0 }) }"), { "dseir", 0 })
    editor:command("wincmd p | %s/else 4ms/else 3ms/")
    await_other(editor, "text", "dist(5: 1, 3: 1)")
    editor:command("bwipeout!")
    editor:await("the view to close", "not vim.b.dseir_source")
  end)
end
