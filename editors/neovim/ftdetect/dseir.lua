vim.filetype.add({ extension = { dseir = "dseir" } })
