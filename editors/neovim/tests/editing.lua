-- What needs no server: comments, indentation and highlighting.
local Editor = require("editor")

local AWKWARD = [[
import "a{b//c.dseir";
/* A comment with a {
 * in it.
 */
const TABLE = [
  [
    1, // (
    2
  ][0],
  max(1,
    2)
];

application App
{
  /*
   * task Old {
   */
  task Work(
    level: int
  ) {
    port next binds level
      init 1;
    load CPU {
      if level > 1 &&
        level < 5 {
        run 1; /* } */
      } else {
        lock L { run 2; }
      }
      wait done {
        run 1;
      } or late {
        clear done;
      }
    }
  }
  var task: int = 0;
}

mapping M of App on Board {
  scheduler os
    windows 0..4 every 10 {
    CPU on cpu preemptive;
  }
  age Sense
    ~> Act;
}]]

local COLOURED = [[
/// Documented.
const N = min(1, 2); // run
application App {
  task Größe { period 1.5µs; port load; edge Größe.load when true; }
}
mapping M of App on Board { protocol L inherit; age A ~> slice; scheduler s windows 0..1 every 2 {} }]]

local function reindent(editor, text)
  editor:run("vim.api.nvim_buf_set_lines(0, 0, -1, true, ...)", vim.split(text:gsub("\n +", "\n\t\t\t"), "\n"))
  editor:type("gg=G")
  return editor:text()
end

return function(test, equal)
  test("the file type and its comments", function()
    local editor = Editor.open("tick 1ms;")
    equal(editor:get("vim.bo.filetype"), "dseir")
    editor:type("gcc")
    equal(editor:text(), "// tick 1ms;")
    editor:type("cc<C-u>/// One<CR>two<Esc>")
    equal(editor:text(), "/// One\n/// two")
    editor:command("set filetype=text")
    equal(editor:get("{ vim.bo.indentexpr, vim.bo.shiftwidth, vim.fn.maparg('grx', 'n') }"), { "", 8, "" })
  end)

  test("indentation while typing", function()
    local editor = Editor.open("")
    editor:type("iapplication A {<CR>task T {<CR>period 5<CR>jitter 1;<CR>load CPU {<CR>run 1;<CR>}<CR>}<CR>}<Esc>")
    equal(editor:text(), [[
application A {
  task T {
    period 5
      jitter 1;
    load CPU {
      run 1;
    }
  }
}]])
  end)

  test("indentation agrees with the formatter", function()
    local editor = Editor.open("")
    local texts = { AWKWARD }
    for _, path in ipairs(vim.fn.glob("test-data/models/{papers,real}/*.dseir", false, true)) do
      table.insert(texts, table.concat(vim.fn.readfile(path), "\n"))
    end
    assert(#texts > 10)
    for _, text in ipairs(texts) do
      local outcome = vim.system({ "dseir-lsp", "fmt", "-" }, { stdin = text }):wait()
      equal(outcome.code, 0)
      local formatted = outcome.stdout:gsub("\n$", "")
      equal(reindent(editor, formatted), formatted)
    end
  end)

  test("highlighting without the parser", function()
    local editor = Editor.open(COLOURED)
    for text, group in pairs({
      ["/// Doc"] = "dseirDocComment",
      ["run"] = "dseirComment",
      ["const"] = "dseirKeyword",
      ["min"] = "dseirFunction",
      ["öße {"] = "dseirTypeName",
      ["µs"] = "dseirNumber",
      ["load;"] = "dseirName",
      ["load when"] = "dseirName",
      ["true"] = "dseirBoolean",
      ["inherit"] = "dseirKind",
      ["age A"] = "dseirKeyword",
      ["slice"] = "dseirTypeName",
      ["every"] = "dseirKeyword",
    }) do
      editor:find(text)
      equal({ text, editor:get("vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')") },
        { text, group })
    end
  end)

  test("highlighting with the parser, at once and after a restart", function()
    local first = Editor.open(COLOURED)
    first:command("DseirBuildParser")
    for _, editor in ipairs({ first, Editor.start({ folder = first.folder, file = "model.dseir" }) }) do
      equal(editor:get("{ vim.b.ts_highlight, vim.bo.syntax }"), { true, "" })
      editor:run("vim.treesitter.get_parser():parse(true)")
      for text, capture in pairs({
        ["/// Doc"] = "comment.documentation",
        ["run"] = "comment",
        ["const"] = "keyword",
        ["min"] = "function.builtin",
        ["öße {"] = "type",
        ["µs"] = "number",
        ["load;"] = "property",
        ["true"] = "boolean",
        ["inherit"] = "constant.builtin",
        ["age A"] = "keyword",
        ["slice"] = "type",
        ["every"] = "keyword.modifier",
      }) do
        editor:find(text)
        equal({ text, table.remove(editor:get("vim.treesitter.get_captures_at_cursor()")) }, { text, capture })
      end
    end

    first:command("setlocal foldmethod=expr foldexpr=v:lua.vim.treesitter.foldexpr()")
    first:await("the folds", "vim.fn.foldclosedend(3) == 5")
    for _, query in ipairs({ "indents", "locals" }) do
      assert(first:get("#vim.treesitter.query.get('dseir', ...).captures", query) > 0)
    end
  end)
end
