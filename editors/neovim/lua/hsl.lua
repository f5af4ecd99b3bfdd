-- Connects Neovim to `hsl lsp`. Set `vim.g.hsl_command` to run that in another way.

local hsl = {}

-- How many milliseconds completion waits for the server.
local PATIENCE = 10000

local client_id

local function client()
  return client_id and vim.lsp.get_client_by_id(client_id)
end

-- Attaches the current buffer to the server, which all buffers share.
function hsl.attach()
  local config = { name = "hsl", cmd = vim.g.hsl_command or { "hsl", "lsp" }, root_dir = vim.fn.getcwd() }
  if vim.lsp.start then
    client_id = vim.lsp.start(config)
    return
  end
  -- Neovim 0.7 has no `start`.
  client_id = client() and client_id or vim.lsp.start_client(config)
  if client_id then
    vim.lsp.buf_attach_client(0, client_id)
  end
end

local offered = {}

-- An 'omnifunc'. That of older Neovims drops `∀` as a completion of `\forall`.
function hsl.complete(finds_start, typed)
  -- The server is asked in the first call, since `typed` is out of the buffer in the second.
  if finds_start == 1 then
    if not client() then
      return -3
    end
    local place = vim.lsp.util.make_position_params(0, client().offset_encoding)
    local responses = vim.lsp.buf_request_sync(0, "textDocument/completion", place, PATIENCE) or {}
    offered = (responses[client_id] or {}).result or {}
    return vim.fn.match(vim.fn.getline("."):sub(1, vim.fn.col(".") - 1), [[\\\=\k*$]])
  end
  local matches = {}
  for _, item in ipairs(offered) do
    if vim.startswith(item.filterText or item.label, typed) then
      table.insert(matches, { word = item.textEdit.newText, abbr = item.label, menu = item.detail })
    end
  end
  return matches
end

return hsl
