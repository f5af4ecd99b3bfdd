-- Attaches `hsl lsp` to the buffer. Set `vim.g.hsl_command` to run it in another way.

vim.bo.commentstring = "// %s"
vim.bo.shiftwidth = 2
vim.bo.expandtab = true
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"

local config = {
  name = "hsl",
  cmd = vim.g.hsl_command or { "hsl", "lsp" },
  root_dir = vim.fn.getcwd(),
}

if vim.lsp.start then
  vim.lsp.start(config)
else
  -- Neovim 0.7 does not share a server between buffers by itself.
  if not vim.lsp.get_client_by_id(vim.g.hsl_client or 0) then
    vim.g.hsl_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.hsl_client)
end
