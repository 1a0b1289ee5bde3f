" Configuration files end in .ini too. A program is told by a definition, an import or a declaration.
function! s:Detect() abort
  let opening = '\v^\s*((function|process)\s+\w+\s*\(|import\s+"|declare(\s+\w|\())'
  if match(getline(1, 500), '\C' . opening) >= 0
    set filetype=inilang
  endif
endfunction

autocmd BufNewFile,BufRead *.ini call s:Detect()
