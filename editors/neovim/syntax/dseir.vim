" Highlighting for when the tree-sitter parser is not built.
if exists('b:current_syntax')
  finish
endif

syntax sync minlines=200

" Most keywords can also be names. The word after one of these is a name, and is taken before it can be a keyword.
syntax keyword dseirDeclaration application platform mapping task nextgroup=dseirTypeName skipwhite
syntax keyword dseirKeyword of map latency age reaction edge send nextgroup=dseirTypeName skipwhite
syntax keyword dseirKeyword const load handover nextgroup=dseirConstantName skipwhite
syntax keyword dseirKeyword var lock port event wait or clear resource clock on scheduler protocol to nextgroup=dseirName skipwhite
syntax match dseirTypeName /\<\K\k*/ contained
syntax match dseirConstantName /\<\K\k*/ contained
syntax match dseirName /\<\K\k*/ contained

syntax keyword dseirImport import
syntax keyword dseirKeyword tick period sporadic once start end run sleep
syntax keyword dseirKeyword assert always possible whenever eventually throughput
syntax keyword dseirKeyword offset jitter binds when init fifo unordered capacity overflow delay
syntax keyword dseirKeyword time policy preemptive amount priority deadline within
syntax keyword dseirKeyword takes count phase slice windows every from arrival let
syntax keyword dseirConditional if then else
syntax keyword dseirRepeat repeat
syntax keyword dseirType int bool
syntax keyword dseirBoolean true false
syntax keyword dseirKind error drop_oldest drop_newest none inherit immediate ceiling stack
syntax keyword dseirKind fixed rate_monotonic deadline_monotonic edf llf

syntax match dseirOperator /[-+*/%!<>=]\|\.\.\|&&\|||/
syntax match dseirOperator /[-~]>/ nextgroup=dseirTypeName skipwhite
syntax match dseirDot /\.\@1<!\.\.\@!/ nextgroup=dseirName
syntax match dseirFunction
      \ /\v<%(min|max|abs|dist|inqueue|sched|sched_all|running|blocked|finished|holds|locked|tokens|used)\ze\s*\(/
syntax match dseirNumber /\v<\d+%(%(\.\d+)?%(ns|us|µs|ms|s|min))?>/
syntax match dseirString /"[^"]*"/

syntax keyword dseirTodo TODO FIXME contained
syntax match dseirComment "//.*" contains=dseirTodo,@Spell
syntax match dseirDocComment "////\@!.*" contains=dseirTodo,@Spell
syntax region dseirComment start="/\*" end="\*/" contains=dseirTodo,@Spell
syntax region dseirBlock start="{" end="}" transparent fold

highlight default link dseirDeclaration Keyword
highlight default link dseirKeyword Keyword
highlight default link dseirImport Include
highlight default link dseirConditional Conditional
highlight default link dseirRepeat Repeat
highlight default link dseirType Type
highlight default link dseirTypeName Type
highlight default link dseirConstantName Constant
highlight default link dseirKind Constant
highlight default link dseirBoolean Boolean
highlight default link dseirOperator Operator
highlight default link dseirFunction Function
highlight default link dseirNumber Number
highlight default link dseirString String
highlight default link dseirTodo Todo
highlight default link dseirComment Comment
highlight default link dseirDocComment SpecialComment

let b:current_syntax = 'dseir'
