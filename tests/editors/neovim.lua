-- Opens a file, uses the language server as a person would, and prints what it saw as JSON.

local asked = vim.json.decode(vim.env.ASKED)

local function wait_for(what, test)
  assert(vim.wait(asked.patience, test), "gave up waiting for " .. what)
end

local function ask(method, extra)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), extra or {})
  local _, reply = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, asked.patience)))
  return reply.result
end

local function each(items, key)
  return vim.tbl_map(function(item) return item[key] end, items)
end

local function session()
  -- Debian 12 has Neovim 0.7, which lacks only this convenience.
  vim.lsp.start = vim.lsp.start or function(config) vim.lsp.buf_attach_client(0, vim.lsp.start_client(config)) end
  dofile("init.lua")
  vim.cmd("edit " .. asked.name)
  wait_for("the server", function()
    local _, client = next((vim.lsp.get_clients or vim.lsp.get_active_clients)())
    return client ~= nil and client.initialized == true
  end)

  vim.api.nvim_win_set_cursor(0, { 2, asked.column + 2 })
  local seen = {
    hover = ask("hover").contents.value,
    references = #ask("references", { context = { includeDeclaration = true } }),
    completions = each(ask("completion"), "label"),
    outline = each(ask("documentSymbol"), "name"),
  }
  vim.lsp.buf.definition()
  wait_for("the jump", function() return vim.api.nvim_win_get_cursor(0)[1] == 1 end)
  seen.definition = vim.api.nvim_win_get_cursor(0)

  vim.api.nvim_buf_set_lines(0, 2, 2, true, { asked.mistake })
  wait_for("a problem", function() return #vim.diagnostic.get(0) > 0 end)
  seen.problem = { vim.diagnostic.get(0)[1].lnum, vim.diagnostic.get(0)[1].col }
  vim.api.nvim_buf_set_lines(0, 2, 3, true, {})
  wait_for("the problem to go", function() return #vim.diagnostic.get(0) == 0 end)
  return seen
end

local succeeded, result = pcall(session)
;(succeeded and io.stdout or io.stderr):write(succeeded and vim.json.encode(result) or result)
vim.cmd(succeeded and "qall!" or "cquit")
