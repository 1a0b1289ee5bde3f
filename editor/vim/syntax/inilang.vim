" Syntax of INI, the language of rules, events and processes, in both of its dialects.
if exists('b:current_syntax')
  finish
endif

syntax case match
syntax keyword inilangDefinition function process type declare
syntax keyword inilangImport import
syntax keyword inilangStatement return case default else of atomic
syntax keyword inilangBoolean true false

" These words are not reserved, so each counts only in its place.
syntax match inilangCheck "\v(^|//\@)@3<=\s*\zs<(ltl|reach|options|input|requires|ensures|invariant)>\ze\s+[^= ]"
syntax match inilangCheck "\v<(assert|assume|choose)\ze\("
syntax match inilangCheck "\v<(all|some|count)\ze\(\s*\h\w*(\s*,\s*\h\w*)*\s+of>"
syntax match inilangCheck "\v(^|//\@|\{)@3<=\s*\zs<await>\ze\s+[[:alnum:]_!(]"
syntax match inilangBuiltin "\v<(size|first|rest|key|keys|copy|array|min|max|pow|sqrt)\ze\("
syntax match inilangBuiltin "\v<(parse_number|to_(byte|int|long|float|double|char|string|json))\ze\("
syntax match inilangBuiltin "\v<(any|node|swap|clear|eval|print|println|error|exit|time|sleep)\ze\("
syntax match inilangBuiltin "\v<(read_keyboard|produce|channel|wait|regexp)\ze\("
syntax match inilangBuiltin "\v<((stop|restart|reconfigure)(_event)?|running|stopped|pending|ended)\ze\("

syntax match inilangEvent "@\h\w*"
syntax match inilangWait "\$([^)]*)"
syntax match inilangType "\<\u\w*"
syntax match inilangNumber "\<\d\+\(\.\d\+\)\="
syntax match inilangCharacter "'\(\\.\|[^\\']\)'"
syntax match inilangEscape +\\[nr"\\{]+ contained
syntax region inilangString start=+"+ skip=+\\.+ end=+"+ contains=inilangEscape

syntax keyword inilangTodo TODO FIXME contained
syntax match inilangComment "\(//\|#\).*" contains=inilangTodo,@Spell
syntax region inilangComment start="/\*" end="\*/" contains=inilangTodo,@Spell
" What follows this marker is source that inicheck reads.
syntax match inilangMarker "//@\ze\s"
syntax sync minlines=200

highlight default link inilangDefinition Keyword
highlight default link inilangImport Include
highlight default link inilangStatement Statement
highlight default link inilangBoolean Boolean
highlight default link inilangCheck PreProc
highlight default link inilangMarker PreProc
highlight default link inilangBuiltin Function
highlight default link inilangEvent Special
highlight default link inilangWait Label
highlight default link inilangType Type
highlight default link inilangNumber Number
highlight default link inilangCharacter Character
highlight default link inilangEscape SpecialChar
highlight default link inilangString String
highlight default link inilangTodo Todo
highlight default link inilangComment Comment

let b:current_syntax = 'inilang'
