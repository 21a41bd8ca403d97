-- Installing, and finding out what is wrong.
local Editor = require("editor")

local function health(editor)
  editor:command("checkhealth dseir")
  return editor:text()
end

return function(test, equal, contains)
  local model = Editor.model("papers/two-tasks")

  test("a linked package attaches, builds its parser and is healthy", function()
    local folder = Editor.folder({ ["model.dseir"] = model })
    vim.fn.mkdir(folder .. "/.data/nvim/site/pack/dseir/start", "p")
    assert(vim.uv.fs_symlink(Editor.PLUGIN, folder .. "/.data/nvim/site/pack/dseir/start/dseir"))
    local editor = Editor.start({ folder = folder, file = "model.dseir", setup = "echo" })
    editor:await_status("^unschedulable")
    editor:command("DseirBuildParser")
    equal(editor:get("_G.notices"), { "Built the DSEIR parser" })
    local report = health(editor)
    contains(report, "OK dseir-lsp ")
    contains(report, "OK Attached to model.dseir (unschedulable")
    contains(report, "OK The tree-sitter parser is in use")
    assert(not report:find("ERROR") and not report:find("WARNING"), report)
  end)

  test("a missing server is explained", function()
    local folder = Editor.folder({ ["model.dseir"] = model })
    local editor = Editor.start({ folder = folder, file = "model.dseir", env = { PATH = folder } })
    editor:await_notice("dseir-lsp was not found")
    editor:command("DseirTrace")
    editor:command("DseirBuildParser")
    contains(editor:get("_G.notices[2]"), "dseir-lsp was not found")
    contains(editor:get("_G.notices[3]"), "no C compiler")
    equal(editor:get("require('dseir').statusline()"), "")
    local report = health(editor)
    contains(report, "ERROR dseir-lsp was not found")
    contains(report, "cargo install")
  end)

  test("the configuration can name the server and its settings", function()
    local folder = Editor.folder({ ["model.dseir"] = "const SPARE = 1;\n" .. model })
    local setup = ("lua vim.opt.runtimepath:prepend(%q); vim.lsp.config('dseir', { cmd = { %q }, settings = %s })")
      :format(Editor.PLUGIN, vim.fn.exepath("dseir-lsp"), "{ dseir = { lints = { unused = 'error' } } }")
    local editor = Editor.start({ folder = folder, file = "model.dseir", env = { PATH = folder }, setup = setup })
    editor:await("the lint as an error", "vim.diagnostic.get(0, { severity = 1 })[1]")
    equal(editor:get("_G.notices"), {})
  end)

  test("a broken parser leaves the syntax file in use", function()
    local editor = Editor.open(model, { [".data/nvim/site/parser/dseir.so"] = "not a library" })
    equal(editor:get("vim.b.current_syntax"), "dseir")
    contains(health(editor), "WARNING The syntax file is in use")
  end)

  test("help has its tags, and one for each command", function()
    local copy = Editor.folder()
    assert(vim.uv.fs_copyfile(Editor.PLUGIN .. "/doc/dseir.txt", copy .. "/dseir.txt"))
    vim.cmd.helptags(copy)
    equal(vim.fn.readfile(Editor.PLUGIN .. "/doc/tags"), vim.fn.readfile(copy .. "/tags"))

    local editor = Editor.open(model)
    local commands = editor:get("vim.fn.getcompletion('Dseir', 'command')")
    equal(#commands, 6)
    local topics = vim.tbl_map(function(name) return ":" .. name end, commands)
    for _, topic in ipairs({ "dseir", unpack(topics) }) do
      editor:command("help " .. topic)
      contains(editor:get("vim.api.nvim_get_current_line()"), "*" .. topic .. "*")
    end
    local tags = editor:get("vim.fn.taglist('.')")
    for link in editor:text():gmatch("|([^|%s]+)|") do
      assert(vim.iter(tags):any(function(tag) return tag.name == link end), "a dead link: " .. link)
    end
  end)
end
