-- Drives `avac lsp` through Neovim's own client: AVAC=avac nvim --headless -u NONE -S tests/neovim.lua

local function lines()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), "\n")
end

local function expect(found, wanted)
  assert(vim.deep_equal(found, wanted), vim.inspect(found) .. " is not " .. vim.inspect(wanted))
end

local function await_diagnostic(part)
  local function find()
    return vim.tbl_filter(function(one) return one.message:find(part, 1, true) end, vim.diagnostic.get(0))[1]
  end
  assert(vim.wait(20000, find), "no diagnostic has " .. part)
  return find()
end

local function test()
  local id = vim.lsp.start_client({ cmd = { os.getenv("AVAC"), "lsp" } })
  local function open(name, text)
    vim.cmd("edit! " .. vim.fn.tempname() .. name)
    vim.api.nvim_buf_set_lines(0, 0, -1, false, text)
    vim.lsp.buf_attach_client(0, id)
  end
  local function ask(method, word, more)
    vim.fn.cursor(1, 1)
    vim.fn.search(word)
    local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
    return vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000)[id].result
  end

  open(".setc", { "// Counts.", "int total;", 'int main() { write("é😀"); totl = 1; }' })
  expect(await_diagnostic("did you mean `total`?").col, #'int main() { write("é😀"); ')
  local place = { line = 2, character = 28 }
  local fixes = ask("codeAction", "totl", { range = { start = place, ["end"] = place } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
  expect(ask("definition", "total =").range.start, { line = 1, character = 4 })
  expect(ask("hover", "total =").contents.value, "```setc\nint total\n```\n\nCounts.")
  vim.lsp.util.apply_workspace_edit(ask("rename", "total =", { newName = "sum" }), "utf-16")
  vim.lsp.util.apply_text_edits(ask("formatting", "sum"), vim.api.nvim_get_current_buf(), "utf-16")
  expect(lines(), '// Counts.\nint sum;\nint main() {\n    write("é😀");\n    sum = 1;\n}')

  open(".ava", { "fun pred : n -> m", "  ! Suc(m) == n", "  Suc(n) -> n", "  Zero -> Zero" })
  expect(await_diagnostic("`pred(Zero)` ends in `post(pred) failed`").lnum, 1)
  vim.api.nvim_buf_set_lines(0, 1, 1, false, { "  ? not n == Zero" })
  local warnings = { severity = vim.diagnostic.severity.WARN }
  assert(vim.wait(20000, function() return #vim.diagnostic.get(0, warnings) == 0 end))
end

vim.cmd("set hidden noswapfile")
local has_passed, problem = pcall(test)
io.stderr:write(has_passed and "neovim: passed\n" or problem .. "\n")
vim.cmd(has_passed and "qall!" or "cquit!")
