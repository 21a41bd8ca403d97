// The tree-sitter grammar of DSEIR. It accepts all that crates/dseir-syntax does, and a little more: comparisons and
// ranges may form a chain, and an `if` may be an operand.

const BINARY_OPERATORS = [
  [".."],
  ["||"],
  ["&&"],
  ["==", "!=", "<", "<=", ">", ">="],
  ["+", "-"],
  ["*", "/", "%"],
];
const UNARY = BINARY_OPERATORS.length + 1;
const INDEX = UNARY + 1;

// A keyword is only read as one where it may stand. A step alone can begin with either a keyword or a name.
const STEP_KEYWORDS = ["run", "sleep", "wait", "send", "lock", "repeat", "clear", "or"];

const list = (item) => seq(item, repeat(seq(",", item)));
const anyOf = (rules) => (rules.length > 1 ? choice(...rules) : rules[0]);
const block = (...lines) => seq("{", repeat(anyOf(lines)), "}");
const clauses = (...kinds) => seq(repeat(anyOf(kinds)), ";");
const name = ($, role = "name") => field(role, $.identifier);
const value = ($) => field("value", $._expression);
const body = ($, rule) => field("body", alias(rule, $.block));

export default grammar({
  name: "dseir",

  word: ($) => $.identifier,
  reserved: { global: () => ["if", "then", "else", "true", "false", "dist"] },
  extras: ($) => [/[\p{White_Space}\uFEFF\u200B\u2060]/u, $.comment, $.doc_comment],
  supertypes: ($) => [$._expression],
  inline: ($) => [$._assigned],
  // Only the token after an `or` tells a further event of a wait from an assignment to a variable of that name.
  conflicts: ($) => [[$.wait]],

  rules: {
    source_file: ($) => repeat(choice($.import, $.tick, $.constant, $.application, $.platform, $.mapping)),

    import: ($) => seq("import", field("path", $.string), ";"),
    tick: ($) => seq("tick", field("value", $.duration), ";"),
    constant: ($) => seq("const", name($), "=", value($), ";"),

    // Applications

    application: ($) => seq("application", name($), body($, $._application_block)),
    _application_block: ($) => block($.task, $.variable, $.lock),
    variable: ($) => seq("var", name($), ":", field("type", $.type), "=", value($), ";"),
    type: ($) => choice("bool", seq("int", optional(seq("[", field("length", $._expression), "]")))),
    lock: ($) => seq("lock", name($), ";"),

    task: ($) => seq("task", name($), optional(field("parameters", $.parameters)), body($, $._task_block)),
    parameters: ($) => seq("(", optional(list($.parameter)), ")"),
    parameter: ($) => seq(name($), ":", field("type", $.type)),
    _task_block: ($) => block($.timer, $.port, $.guard, $.variable, $.event, $.load, $.start, $.end, $.edge),

    timer: ($) => seq(choice(seq(choice("period", "sporadic"), value($)), "once"), clauses($.offset, $.jitter)),
    offset: ($) => seq("offset", $._expression),
    jitter: ($) => seq("jitter", $._expression),

    port: ($) =>
      seq("port", name($), clauses($.binds, $.when, $.init, $.count, $.takes, $.order, $.capacity, $.overflow)),
    binds: ($) => seq("binds", $._expression),
    when: ($) => seq("when", $._expression),
    init: ($) => seq("init", list($._expression)),
    count: ($) => seq("count", $._expression),
    takes: ($) => seq("takes", $._expression),
    order: () => choice("fifo", "unordered"),
    capacity: ($) => seq("capacity", $._expression),
    overflow: ($) => seq("overflow", $.overflow_kind),
    overflow_kind: () => choice("error", "drop_oldest", "drop_newest"),

    guard: ($) => seq("when", $._expression, ";"),
    event: ($) => seq("event", name($), ";"),
    load: ($) => seq("load", name($, "service"), choice(seq("=", value($), ";"), body($, $._step_block))),
    start: ($) => seq("start", body($, $._assignment_block)),
    end: ($) => seq("end", body($, $._assignment_block)),
    _assignment_block: ($) => block($.assignment),

    edge: ($) => seq("edge", $._message),
    _message: ($) => seq(field("target", $.port_path), clauses($.token_value, $.when, $.count, $.delay, $.handover)),
    port_path: ($) => seq(name($, "task"), ".", name($, "port")),
    token_value: ($) => seq("=", $._expression),
    delay: ($) => seq("delay", $._expression),
    handover: ($) => seq("handover", name($, "service"), "=", value($)),

    // Steps

    _step_block: ($) => block($.assignment, $.run, $.sleep, $.wait, $.clear, $.send, $.lock_step, $.repeat, $.if_step),
    assignment: ($) => seq($._assigned, optional(seq("[", field("index", $._expression), "]")), "=", value($), ";"),
    _assigned: ($) => field("name", choice($.identifier, ...STEP_KEYWORDS.map((word) => alias(word, $.identifier)))),
    run: ($) => seq("run", $._expression, ";"),
    sleep: ($) => seq("sleep", $._expression, ";"),
    wait: ($) => seq("wait", name($, "event"), choice(";", seq(body($, $._step_block), repeat($.or)))),
    or: ($) => seq("or", name($, "event"), body($, $._step_block)),
    clear: ($) => seq("clear", name($, "event"), ";"),
    send: ($) => seq("send", $._message),
    lock_step: ($) => seq("lock", name($, "lock"), body($, $._step_block)),
    repeat: ($) => seq("repeat", field("count", $._expression), body($, $._step_block)),
    if_step: ($) => seq("if", field("condition", $._expression), body($, $._step_block), optional($.else)),
    else: ($) => seq("else", choice($.if_step, body($, $._step_block))),

    // Platforms

    platform: ($) => seq("platform", name($), body($, $._platform_block)),
    _platform_block: ($) => block($.resource, $.clock),
    resource: ($) => seq("resource", name($), ":", list(name($, "service")), clauses($.capacity, $.time)),
    time: ($) => seq("time", $._expression),
    clock: ($) => seq("clock", name($), clauses($.phase)),
    phase: ($) => seq("phase", $._expression),

    // Mappings

    mapping: ($) =>
      seq("mapping", name($), "of", name($, "application"), "on", name($, "platform"), body($, $._mapping_block)),
    _mapping_block: ($) => block($.scheduler, $.map, $.protocol, $.assertion, $.latency, $.chain, $.throughput),

    scheduler: ($) => seq("scheduler", name($), repeat($._setting), body($, $._scheduler_block)),
    _setting: ($) => choice($.policy, $.scheduler_clock, $.slice, $.windows),
    scheduler_clock: ($) => seq("clock", name($, "clock")),
    slice: ($) => seq("slice", $._expression),
    windows: ($) => seq("windows", list($._expression), "every", field("period", $._expression)),
    policy: ($) => seq("policy", $.policy_kind),
    policy_kind: () => choice("fixed", "rate_monotonic", "deadline_monotonic", "edf", "llf"),
    _scheduler_block: ($) => block($.route),
    route: ($) => seq(name($, "service"), "on", name($, "resource"), clauses($.preemptive, $.amount)),
    preemptive: () => "preemptive",
    amount: ($) => seq("amount", $._expression),

    map: ($) => seq("map", name($, "task"), clauses($.to, $.priority, $.deadline, $.from_arrival, $.let)),
    to: ($) => seq("to", name($, "scheduler")),
    priority: ($) => seq("priority", $._expression),
    deadline: ($) => seq("deadline", $._expression),
    from_arrival: () => seq("from", "arrival"),
    let: () => "let",

    protocol: ($) => seq("protocol", name($, "lock"), $.protocol_kind, clauses($.priority)),
    protocol_kind: () => choice("none", "inherit", "immediate", "ceiling", "stack"),

    assertion: ($) =>
      seq("assert", choice($.always, $.possible, seq(optional($.whenever), $.eventually, optional($.within))), ";"),
    always: ($) => seq("always", $._expression),
    possible: ($) => seq("possible", $._expression),
    whenever: ($) => seq("whenever", $._expression),
    eventually: ($) => seq("eventually", $._expression),
    within: ($) => seq("within", $._expression),
    latency: ($) => seq("latency", name($, "from"), "->", name($, "to"), optional($.within), ";"),
    chain: ($) => seq(choice("age", "reaction"), name($, "task"), repeat1($.link), optional($.within), ";"),
    link: ($) => seq(choice("~>", "->"), name($, "task")),
    throughput: ($) => seq("throughput", field("jobs", $._expression), "of", name($, "task"), optional($.within), ";"),

    // Expressions

    _expression: ($) =>
      choice(
        $.identifier,
        $.integer,
        $.duration,
        $.boolean,
        $.array,
        $.parenthesized,
        $.call,
        $.distribution,
        $.index,
        $.unary,
        $.binary,
        $.conditional,
      ),
    array: ($) => seq("[", list($._expression), "]"),
    parenthesized: ($) => seq("(", $._expression, ")"),
    call: ($) => seq(name($, "function"), field("arguments", $.arguments)),
    arguments: ($) => seq("(", optional(list(choice($._expression, $.port_path))), ")"),
    distribution: ($) => seq("dist", "(", list($.weighted), ")"),
    weighted: ($) => seq(value($), ":", field("weight", $._expression)),
    index: ($) => prec(INDEX, seq(field("array", $._expression), "[", field("index", $._expression), "]")),
    unary: ($) => prec(UNARY, seq(field("operator", choice("!", "-")), field("operand", $._expression))),
    binary: ($) =>
      choice(
        ...BINARY_OPERATORS.map((signs, level) =>
          prec.left(
            level + 1,
            seq(field("left", $._expression), field("operator", anyOf(signs)), field("right", $._expression)),
          ),
        ),
      ),
    conditional: ($) =>
      prec.right(
        seq(
          "if",
          field("condition", $._expression),
          "then",
          field("consequence", $._expression),
          "else",
          field("alternative", $._expression),
        ),
      ),

    // Tokens

    identifier: () => /[_\p{XID_Start}]\p{XID_Continue}*/u,
    integer: () => /[0-9]+/,
    duration: () => /[0-9]+(\.[0-9]+)?(ns|us|µs|ms|s|min)/,
    boolean: () => choice("true", "false"),
    string: () => /"[^"\r\n]*"/,
    // Of two tokens of one length the first wins, so this stays above `comment`.
    doc_comment: () => /\/\/\/([^/\r\n][^\r\n]*)?/,
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),
  },
});
