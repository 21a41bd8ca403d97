-- :checkhealth dseir
local health = vim.health

local M = {}

local function check_program()
  local server = require("dseir.server")
  local program = server.program()
  if not program then
    return health.info("The configuration starts the server by a function")
  elseif server.missing() then
    return health.error(program .. " was not found", {
      "In the repository, run `cargo install --locked --path crates/dseir-lsp`",
      "Put it on the PATH, or name it: :help dseir-server",
    })
  end
  local path = vim.fn.exepath(program)
  local has_run, outcome = pcall(function() return vim.system({ path, "--version" }, { text = true }):wait(30000) end)
  if has_run and outcome.code == 0 then
    health.ok(("%s (%s)"):format(vim.trim(outcome.stdout), path))
  else
    health.error(("`%s --version` failed: %s"):format(path, has_run and outcome.stderr or outcome))
  end
end

local function check_buffers()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buffer) and vim.bo[buffer].filetype == "dseir" and vim.bo[buffer].buftype == "" then
      local name = vim.fn.fnamemodify(vim.api.nvim_buf_get_name(buffer), ":~:.")
      if require("dseir.server").client(buffer) then
        health.ok(vim.trim(("Attached to %s %s"):format(name, require("dseir").statusline(buffer):gsub(".+", "(%0)"))))
      else
        health.warn("Not attached to " .. name, { ":edit tries again", "The log is " .. vim.lsp.log.get_filename() })
      end
    end
  end
end

local function check_parser()
  local parser = require("dseir.parser")
  local problem = parser.load()
  if not problem then
    health.ok(("The tree-sitter parser is in use (%s)"):format(parser.path()))
  elseif parser.path() then
    health.warn("The syntax file is in use, since " .. problem, "Run :DseirBuildParser, and restart Neovim")
  else
    local needs = parser.compiler() and "" or ", once there is a C compiler"
    health.info("The syntax file is in use. :DseirBuildParser adds the tree-sitter parser" .. needs)
  end
end

function M.check()
  health.start("Neovim")
  if vim.fn.has("nvim-0.11") == 0 then
    return health.error("The plugin needs Neovim 0.11 or later")
  end
  health.ok(tostring(vim.version()))
  if vim.filetype.match({ filename = "model.dseir" }) ~= "dseir" then
    health.error("*.dseir files are not recognised", "Add the plugin before start-up ends: :help dseir-install")
  end

  health.start("Language server")
  check_program()
  check_buffers()

  health.start("Highlighting")
  check_parser()
end

return M
