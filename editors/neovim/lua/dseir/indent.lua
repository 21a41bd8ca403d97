-- Indents as `dseir-lsp fmt` does. It needs no parser, since the text is rarely whole while a line is being typed.
local M = {}

local HEADINGS = { application = true, platform = true, mapping = true, task = true }

---The nearest line above that opens a declaration. Reading starts there, so a long file is no slower.
local function starting_line(lnum)
  for above = lnum - 1, 1, -1 do
    if HEADINGS[vim.fn.getline(above):match("^%s*(%l+)%s[^;{]*{")] then
      return above
    end
  end
  return 1
end

---@class dseir.Nesting
---@field level integer the indent of a statement here
---@field outer integer[] for each open block, the indent of the statement that opened it
---@field brackets integer how many are open
---@field statement? integer the indent of the unfinished statement
---@field comment? integer the column of the unfinished comment

---@param nesting dseir.Nesting
local function pass_character(nesting, character, lnum)
  if character == "{" then
    local indent = nesting.statement or vim.fn.indent(lnum)
    table.insert(nesting.outer, indent)
    nesting.level = indent + vim.fn.shiftwidth()
  elseif character == "}" then
    nesting.level = table.remove(nesting.outer) or nesting.level - vim.fn.shiftwidth()
  elseif character ~= ";" then
    nesting.statement = nesting.statement or vim.fn.indent(lnum)
    if character == "(" or character == "[" then
      nesting.brackets = nesting.brackets + 1
    elseif character == ")" or character == "]" then
      nesting.brackets = math.max(nesting.brackets - 1, 0)
    end
    return
  end
  nesting.statement, nesting.brackets = nil, 0
end

---@param nesting dseir.Nesting
local function pass_line(nesting, line, lnum)
  local at = line:find("%S")
  while at do
    local character, pair = line:sub(at, at), line:sub(at, at + 1)
    local last
    if nesting.comment then
      last = select(2, line:find("*/", at, true))
      if not last then
        return
      end
      nesting.comment = nil
    elseif pair == "//" then
      return
    elseif pair == "/*" then
      nesting.comment, last = vim.fn.strdisplaywidth(line:sub(1, at - 1)), at + 1
    elseif pair == "*/" then
      -- Reading began at a declaration that is commented out.
      nesting.statement, last = nil, at + 1
    else
      pass_character(nesting, character, lnum)
      last = select(2, line:find('^"[^"]*"', at)) or select(2, line:find("^[%w_ ]+", at)) or at
    end
    at = line:find("%S", last + 1)
  end
end

---For 'indentexpr'.
---@param lnum integer
---@return integer columns or -1 to leave the line as it is
function M.of_line(lnum)
  local first = starting_line(lnum)
  local nesting = { level = first == 1 and 0 or vim.fn.indent(first), outer = {}, brackets = 0 }
  for offset, line in ipairs(vim.api.nvim_buf_get_lines(0, first - 1, lnum - 1, false)) do
    pass_line(nesting, line, first + offset - 1)
  end

  local character = vim.fn.getline(lnum):match("%S")
  if nesting.comment then
    return character == "*" and nesting.comment + 1 or -1
  elseif character == "}" then
    pass_character(nesting, character, lnum)
  elseif nesting.statement and character ~= "{" then
    local depth = (character == ")" or character == "]") and nesting.brackets - 1 or math.max(nesting.brackets, 1)
    return nesting.level + math.max(depth, 0) * vim.fn.shiftwidth()
  end
  return math.max(nesting.level, 0)
end

return M
