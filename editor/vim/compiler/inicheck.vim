" :make checks the current file with inicheck, and passes its arguments on.
if exists('current_compiler')
  finish
endif
let current_compiler = 'inicheck'

let s:options = &cpoptions
set cpoptions&vim

CompilerSet makeprg=inicheck\ %:S

" A message may go on in indented lines, up to its source excerpt. Traces are left out.
CompilerSet errorformat=
      \%-Z%*[\ 0-9]\|%.%#,
      \%-G%*[\ 0-9]\|%.%#,
      \%C\ \ \ \ %m,
      \%-G\ %.%#,
      \%E%f:%l:%c:\ error:\ %m,
      \%W%f:%l:%c:\ warning:\ %m,
      \%I%f:%l:%c:\ note:\ %m,
      \inicheck:\ %trror:\ %m,
      \inicheck:\ %tarning:\ %m,
      \%+Ginicheck:\ %.%#,
      \%+G%\\w%\\+\ %\\+inconclusive%.%#,
      \%-G%.%#

let &cpoptions = s:options
unlet s:options
