" The timeline of :DseirTrace. Colour only adds to its signs, which differ in shape.
if exists('b:current_syntax')
  finish
endif

syntax match dseirtraceFrame /[│─┬]\+/
syntax match dseirtraceRunning /[█▌▒]\+/
syntax match dseirtraceIdle /[░┄~]\+\|zzz*/
syntax match dseirtraceBlocked /#\+/
syntax match dseirtraceMark /[═◆↑↓↕]\+/
syntax match dseirtraceMiss /[✗▲]/

highlight default link dseirtraceFrame NonText
highlight default link dseirtraceRunning DiagnosticInfo
highlight default link dseirtraceIdle Comment
highlight default link dseirtraceBlocked DiagnosticWarn
highlight default link dseirtraceMark Special
highlight default link dseirtraceMiss DiagnosticError

let b:current_syntax = 'dseirtrace'
