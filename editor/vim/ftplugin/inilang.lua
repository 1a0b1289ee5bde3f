-- Neovim reads this file and Vim does not. It attaches one `inicheck lsp` to every INI program.
--
--   vim.g.inicheck_lsp = false              starts no server
--   vim.g.inicheck_options = { '--timed' }  gives the server these options
if vim.g.inicheck_lsp == false or vim.g.inicheck_lsp == 0 or vim.fn.executable('inicheck') == 0 then
  return
end

---Keeps the outcome of the last check in `b:inicheck_status`, for a status line.
---@param status { uri: string, state: string, text: string }
local function show_status(_, status)
  vim.b[vim.uri_to_bufnr(status.uri)].inicheck_status = status.text
  if status.state == 'done' and status.uri == vim.uri_from_bufnr(0) then
    vim.api.nvim_echo({ { 'inicheck: ' .. status.text } }, false, {})
  end
end

local config = {
  name = 'inicheck',
  cmd = vim.list_extend({ 'inicheck', 'lsp' }, vim.g.inicheck_options or {}),
  root_dir = vim.fn.getcwd(),
  handlers = { ['inicheck/status'] = show_status },
}

if vim.lsp.start then
  vim.lsp.start(config)
else -- Neovim 0.7
  local id = vim.g.inicheck_client
  if not id or not vim.lsp.get_client_by_id(id) then
    id = vim.lsp.start_client(config)
    vim.g.inicheck_client = id
  end
  vim.lsp.buf_attach_client(0, id)
  vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'
  vim.bo.tagfunc = 'v:lua.vim.lsp.tagfunc'
end
