-- A session in Neovim with editors/neovim, run by tests/it/tools.rs in an empty folder.

-- Only a server that hangs takes this many milliseconds.
local HANG = 300000

local function expect(actual, wanted)
  assert(vim.deep_equal(actual, wanted), vim.inspect(actual) .. " is not " .. vim.inspect(wanted))
end

local function await(what, condition)
  assert(vim.wait(HANG, condition, 20), "waited in vain for " .. what)
end

local function line(number)
  return vim.fn.getline(number)
end

-- The byte at which `text` starts in a line, from 0.
local function column(number, text)
  return assert(line(number):find(text, 1, true), text) - 1
end

local function move(number, text)
  vim.api.nvim_win_set_cursor(0, { number, column(number, text) })
end

local function diagnostics(count)
  await(count .. " diagnostics", function()
    return #vim.diagnostic.get(0) == count
  end)
  local found = vim.diagnostic.get(0)
  table.sort(found, function(one, other)
    return one.lnum < other.lnum
  end)
  return found
end

local function request(method, parameters)
  local responses = assert(vim.lsp.buf_request_sync(0, method, parameters, HANG))
  local _, response = next(responses)
  return assert(response.result, vim.inspect(response))
end

local function at_cursor(method)
  return request(method, vim.lsp.util.make_position_params(0, "utf-16"))
end

local function check_while_typing()
  local found = diagnostics(1)[1]
  expect({ found.lnum + 1, found.col, found.code }, { 5, column(5, "public"), "refuted" })

  vim.cmd("normal! Goproof broken { σ ∧ } qed")
  expect(vim.tbl_map(function(it) return it.lnum + 1 end, diagnostics(2)), { 5, 7 })
  vim.cmd("normal! dd")
  vim.cmd("4substitute/≔ h/≔ a/")
  diagnostics(0)
end

local function look_around()
  move(4, "c ≔")
  local shown = at_cursor("textDocument/hover").contents.value
  assert(shown:find("**Assign**", 1, true) and shown:find("Inferred before it", 1, true), shown)

  local symbols = request("textDocument/documentSymbol", { textDocument = { uri = vim.uri_from_bufnr(0) } })
  expect(vim.tbl_map(function(it) return it.name end, symbols), { "größe" })
end

local function complete()
  for typed, written in pairs({ ["σ𝑥 \\maps"] = "σ𝑥 ↦", ["/*𝑥*/ by JoinT"] = "/*𝑥*/ by JoinTrue" }) do
    vim.cmd("normal! Go" .. typed .. vim.api.nvim_replace_termcodes("<C-X><C-O>", true, true, true))
    expect(line(7), written)
    vim.cmd("7delete")
  end
end

local function format()
  local edits = request("textDocument/formatting", vim.lsp.util.make_formatting_params())
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("silent write")
  vim.fn.system({ vim.env.HSL, "fmt", "--check", "my proof.hsl" })
  expect({ vim.v.shell_error, vim.fn.search("^  c ≔ b;$") > 0, vim.bo.fileformat }, { 0, true, "dos" })
end

local function go_to_definition()
  move(vim.fn.search("public(c)"), "public")
  vim.lsp.buf.definition()
  await("the definition", function()
    return vim.fn.expand("%:t") == "σ.hsl"
  end)
  expect(vim.api.nvim_win_get_cursor(0), { 1, column(1, "public") })
end

local function session()
  vim.fn.writefile({ "/* 𝑥σ */ def public(e) = ∀⟨σ₁⟩, ⟨σ₂⟩. σ₁(e) = σ₂(e);" }, "σ.hsl")
  vim.fn.writefile({
    'import "σ.hsl";\r',
    "proof größe\r",
    "  { public(a) }\r",
    "  /* 𝑥𝑥 */ b ≔ h;   c ≔ b;\r",
    "  { /* 𝑥𝑥𝑥𝑥𝑥𝑥𝑥𝑥 */ public(c) }\r",
    "qed\r",
  }, "my proof.hsl")
  vim.g.hsl_command = { vim.env.HSL, "lsp" }
  vim.cmd("silent edit my\\ proof.hsl")
  expect(vim.fn.synIDattr(vim.fn.synID(2, 1, true), "name"), "hslItem")

  check_while_typing()
  look_around()
  complete()
  format()
  go_to_definition()
end

local succeeded, failure = xpcall(session, debug.traceback)
io.stdout:write(succeeded and "the session went as expected\n" or failure .. "\n")
vim.cmd(succeeded and "quitall!" or "cquit")
