-- Builds and loads the tree-sitter parser: :DseirBuildParser
local M = {}

local function built_path()
  return vim.fs.joinpath(vim.fn.stdpath("data"), "site", "parser", "dseir.so")
end

---The generated C source, beside the plugin in the repository. The plugin's folder may be a link.
local function source_folder()
  local this_file = assert(vim.uv.fs_realpath(debug.getinfo(1, "S").source:sub(2)))
  return vim.fs.joinpath(vim.fn.fnamemodify(this_file, ":h:h:h:h:h"), "grammar", "src")
end

---@return string[]? command
function M.compiler()
  for _, command in ipairs({ vim.env.CC or "", "cc", "gcc", "clang" }) do
    local words = vim.split(command, "%s+", { trimempty = true })
    if words[1] and vim.fn.executable(words[1]) == 1 then
      return words
    end
  end
end

---@return string? path
function M.path()
  return vim.uv.fs_stat(built_path()) and built_path() or vim.api.nvim_get_runtime_file("parser/dseir.*", false)[1]
end

---Loads the parser and its highlight query.
---@return string? problem
function M.load()
  local path = M.path()
  if not path then
    return "the parser is not built"
  end
  local has_run, query = pcall(function()
    assert(vim.treesitter.language.add("dseir", { path = path }))
    return vim.treesitter.query.get("dseir", "highlights")
  end)
  if not has_run then
    return ("%s does not fit this plugin: %s"):format(path, query)
  elseif not query then
    return "queries/dseir is missing: it is a symbolic link to the repository's grammar/queries"
  end
end

---Highlights a buffer with the parser, if that works. Otherwise the syntax file does it.
function M.highlight(buffer)
  if not M.load() then
    vim.treesitter.start(buffer, "dseir")
  end
end

function M.stop_highlighting()
  if vim.b.ts_highlight then
    vim.treesitter.stop()
  end
end

---@return string? problem
local function build()
  local folder, command = source_folder(), M.compiler()
  local source = vim.fs.joinpath(folder, "parser.c")
  if not vim.uv.fs_stat(source) then
    return ("%s is missing. Load the plugin from a whole copy of its repository"):format(source)
  elseif not command then
    return "no C compiler was found. Install one, or name it in $CC"
  end
  -- To write over a library that is loaded would crash the editors that use it.
  local fresh = ("%s/building-dseir-%d"):format(vim.fs.dirname(built_path()), vim.uv.os_getpid())
  local has_folder, why = pcall(vim.fn.mkdir, vim.fs.dirname(fresh), "p")
  if not has_folder then
    return why
  end
  local outcome = vim.system(vim.list_extend(command, { "-shared", "-fPIC", "-Os", "-I", folder, source, "-o", fresh }))
    :wait()
  if outcome.code ~= 0 or outcome.signal ~= 0 then
    os.remove(fresh)
    return ("%s failed: %s"):format(command[1], vim.trim(outcome.stderr))
  end
  return select(2, vim.uv.fs_rename(fresh, built_path()))
end

function M.run()
  local is_rebuild = M.path() ~= nil
  local problem = build() or (not is_rebuild and M.load())
  if problem then
    return vim.notify("dseir: " .. problem, vim.log.levels.ERROR)
  end
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.bo[buffer].filetype == "dseir" and vim.api.nvim_buf_is_loaded(buffer) then
      M.highlight(buffer)
    end
  end
  vim.notify(is_rebuild and "Built the DSEIR parser. Restart Neovim to use it" or "Built the DSEIR parser")
end

return M
