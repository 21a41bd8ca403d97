---@type vim.lsp.Config
return {
  cmd = { "dseir-lsp", "--stdio" },
  filetypes = { "dseir" },
  root_markers = { "dseir.toml", ".git" },
  capabilities = {
    experimental = { dseirStatus = true, commands = { "dseir.showTimeline" } },
    workspace = { codeLens = { refreshSupport = true } },
  },
  commands = {
    ["dseir.showTimeline"] = function(command, context)
      require("dseir.trace").show_finding(command.arguments[1])
      -- Neovim erases a lens that it runs, and draws it again only after a command of the server.
      require("dseir.lenses").refresh_all(context.client_id)
    end,
  },
  handlers = {
    ["dseir/status"] = function(_, status, context)
      require("dseir.status").receive(status, context.client_id)
    end,
    ["workspace/codeLens/refresh"] = function(_, _, context)
      require("dseir.lenses").refresh_all(context.client_id)
      return vim.NIL
    end,
  },
}
