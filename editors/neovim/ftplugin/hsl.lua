vim.bo.commentstring = "// %s"
vim.bo.shiftwidth = 2
vim.bo.expandtab = true
vim.bo.omnifunc = "v:lua.require'hsl'.complete"

require("hsl").attach()
