-- :DseirImport and :DseirExport.
local Editor = require("editor")

local TABLE = "name,period_ms,wcet_ms\nFast,5,1\nSlow,20,4\n"

return function(test, equal, contains)
  test("a task table is imported, checked and exported without being saved", function()
    local editor = Editor.start({ folder = Editor.folder({ ["my tasks.csv"] = TABLE }), file = "my tasks.csv" })
    editor:command("DseirImport %")
    editor:await("the model", "vim.bo.filetype == 'dseir'")
    contains(editor:text(), "task Slow")
    equal(editor:get("{ vim.api.nvim_buf_get_name(0), vim.bo.modified }"), { "", true })
    editor:await_status("schedulable")

    editor:command("DseirExport")
    editor:await("the export", "vim.bo.filetype == 'xml'")
    contains(editor:text(), "<nta>")
  end)

  test("a refusal is told, and opens nothing", function()
    local editor = Editor.open(Editor.model("papers/two-tasks"))
    editor:command("DseirExport")
    editor:await_notice("uppaal-edge-delay")
    editor:command("DseirImport missing.csv")
    editor:await_notice("cannot read missing.csv")
    equal(editor:get("vim.fn.winnr('$')"), 1)
  end)
end
