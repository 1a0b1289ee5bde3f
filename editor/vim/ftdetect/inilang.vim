" Configuration files end in .ini too. A program is told by a definition, an import or a declaration
" that no [section] line comes before. A new file is told when it is first written.
function! s:Detect() abort
  let lines = getline(1, 500)
  let opening = match(lines, '\C\v^\s*((function|process)\s+\w+\s*\(|import\s+"|declare(\s+[a-z@]|\())')
  let section = match(lines, '\v^\s*\[[^]0-9,][^],]*\]\s*([;#].*)?$')
  if opening >= 0 && (section < 0 || opening < section) && &filetype !=# 'inilang'
    set filetype=inilang
  endif
endfunction

autocmd BufNewFile,BufRead,BufWritePost *.ini call s:Detect()
