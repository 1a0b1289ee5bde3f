-- Edits main.ini as a user would, through Neovim's own client, and writes what it saw to seen.json.
local PATIENCE = 60000
local seen = {}

---@param what string
---@param condition fun(): any
local function await(what, condition)
  assert(vim.wait(PATIENCE, condition, 5), 'waited in vain for ' .. what)
end

---@param text string what to put the cursor on
local function go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search('\\V' .. text) > 0, text)
end

---@param method string
local function ask(method)
  local parameters = vim.lsp.util.make_position_params(0, 'utf-16')
  local replies = vim.lsp.buf_request_sync(0, 'textDocument/' .. method, parameters, PATIENCE)
  return select(2, next(replies)).result
end

---Each diagnostic, with the text that Neovim marks for it.
local function problems()
  return vim.tbl_map(function(each)
    local lsp = each.user_data.lsp
    return {
      code = each.code or lsp.code,
      text = vim.fn.getline(each.lnum + 1):sub(each.col + 1, each.end_col),
      related = #(lsp.relatedInformation or {}),
    }
  end, vim.diagnostic.get(0))
end

local function mend_the_slip()
  await('the warning', function() return #problems() > 0 end)
  seen.typed = problems()
  go_to('totl')
  vim.ui.select = function(actions, _, choose) choose(actions[1], 1) end
  vim.lsp.buf.code_action()
  await('the mend', function() return #problems() == 0 end)
  seen.mended = vim.api.nvim_get_current_line()
end

local function look_around()
  go_to('total)')
  seen.hover = ask('hover').contents.value
  seen.outline = vim.tbl_map(function(each) return each.name end, ask('documentSymbol'))
  seen.offers = vim.tbl_map(function(each) return each.label end, ask('completion'))
  go_to('double(')
  vim.lsp.buf.definition()
  await('the jump', function() return vim.fn.expand('%:t') ~= 'main.ini' end)
  seen.definition = { vim.fn.expand('%:t'), vim.fn.expand('<cword>') }
  vim.cmd('buffer main.ini')
end

local function save_and_edit()
  vim.cmd('silent write')
  await('the check', function() return #problems() > 0 end)
  seen.checked, seen.status = problems(), vim.b.inicheck_status
  vim.cmd('normal! Go')
  await('the verdicts to go', function() return #problems() == 0 end)
end

local function session()
  vim.cmd('edit php.ini')
  seen.configuration = { vim.bo.filetype, vim.tbl_count(vim.lsp.buf_get_clients(0)) }
  vim.cmd('edit main.ini')
  mend_the_slip()
  look_around()
  save_and_edit()
  seen.servers = vim.tbl_map(function(each) return each.rpc.pid end, vim.lsp.get_active_clients())
end

seen.failure = select(2, pcall(session))
vim.fn.writefile({ vim.json.encode(seen) }, 'seen.json')
vim.cmd('qall!')
