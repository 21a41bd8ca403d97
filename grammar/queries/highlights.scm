; The capture names are Neovim's. Of two patterns for one node, the later wins.

(identifier) @variable

(application name: (identifier) @module)
(platform name: (identifier) @module)
(mapping (identifier) @module)

(task name: (identifier) @type)
(map task: (identifier) @type)
(latency (identifier) @type)
(chain task: (identifier) @type)
(link task: (identifier) @type)
(throughput task: (identifier) @type)
(port_path task: (identifier) @type)

(port name: (identifier) @property)
(event name: (identifier) @property)
(wait event: (identifier) @property)
(or event: (identifier) @property)
(clear event: (identifier) @property)
(port_path port: (identifier) @property)

(lock name: (identifier) @label)
(lock_step lock: (identifier) @label)
(protocol lock: (identifier) @label)

(constant name: (identifier) @constant)
(load service: (identifier) @constant)
(handover service: (identifier) @constant)
(resource service: (identifier) @constant)
(route service: (identifier) @constant)

(parameter name: (identifier) @variable.parameter)
(call function: (identifier) @function.builtin)
"dist" @function.builtin

"import" @keyword.import
["application" "platform" "mapping" "task"] @keyword.type
["if" "then" "else"] @keyword.conditional
"repeat" @keyword.repeat

[
  "tick" "const" "var" "lock"
  "period" "sporadic" "once" "port" "event" "load" "start" "end" "edge"
  "run" "sleep" "wait" "or" "clear" "send"
  "resource" "clock" "of" "on" "scheduler" "map" "protocol"
  "assert" "always" "possible" "whenever" "eventually" "latency" "age" "reaction" "throughput"
] @keyword

[
  "offset" "jitter" "binds" "when" "init" "capacity" "overflow" "delay" "handover"
  "time" "policy" "amount" "to" "priority" "deadline" "within"
  "count" "takes" "phase" "slice" "windows" "every" "from" "arrival"
  (let)
  (preemptive)
  (order)
] @keyword.modifier

(scheduler_clock "clock" @keyword.modifier)

["int" "bool"] @type.builtin
[(overflow_kind) (policy_kind) (protocol_kind)] @constant.builtin

(boolean) @boolean
[(integer) (duration)] @number
(string) @string

["=" "->" "~>" ".." "||" "&&" "==" "!=" "<" "<=" ">" ">=" "+" "-" "*" "/" "%" "!"] @operator
[";" "," ":" "."] @punctuation.delimiter
["(" ")" "[" "]" "{" "}"] @punctuation.bracket

(comment) @comment
(doc_comment) @comment.documentation
