"""Growth with the size of a model, and budgets on models that no budget can hold."""

import json
from collections.abc import Callable, Iterator

from bench import Bench, Result
from process import Command, run_once, side_by_side

TIMEOUT_SECONDS = 2
MEMORY_MB = 100
# Leaves room for sorting and for slower caches.
SLACK = 1.5


def design(tasks: str, mapping: str, resources: str = "resource cpu: CPU;") -> str:
    return f"application A {{\n{tasks}\n}}\nplatform P {{ {resources} }}\nmapping M of A on P {{\n{mapping}\n}}\n"


def on_one_processor(tasks: str, mapping: str) -> str:
    return design(tasks, f"scheduler os {{ CPU on cpu preemptive; }}\n{mapping}")


def lines(count: int, line: Callable[[int], str]) -> str:
    return "\n".join(map(line, range(count)))


def many_processors(count: int) -> str:
    return design(
        lines(count, lambda n: f"task T{n} {{ period {1000 + n}; load CPU = 1..{5 + n % 50}; }}"),
        lines(count // 10, lambda n: f"scheduler s{n} {{ CPU on cpu{n} preemptive; }}")
        + lines(count, lambda n: f"map T{n} to s{n // 10} priority {10 - n % 10};"),
        lines(count // 10, lambda n: f"resource cpu{n}: CPU;"),
    )


def one_processor(count: int) -> str:
    return on_one_processor(
        lines(count, lambda n: f"task T{n} {{ period {100_000 + 100 * n}; load CPU = 1..5; }}"),
        lines(count, lambda n: f"map T{n} to os priority {count - n};"),
    )


def pipelines(count: int) -> str:
    """Each has five stages on neighbouring processors, so that the whole is one part."""

    def task(n: int) -> str:
        trigger = "port start;" if n % 5 else f"period {5000 + n};"
        return f"task T{n} {{ {trigger} load CPU = 1..20; {f'edge T{n + 1}.start;' if n % 5 < 4 else ''} }}"

    processors = count // 10
    return design(
        lines(count, task),
        lines(processors, lambda n: f"scheduler s{n} {{ CPU on cpu{n} preemptive; }}")
        + lines(count, lambda n: f"map T{n} to s{(n // 10 + n % 5) % processors} priority {n % 10} deadline 1000;"),
        lines(processors, lambda n: f"resource cpu{n}: CPU;"),
    )


def one_chain(count: int) -> str:
    return on_one_processor(
        "task T0 { period 1000000; load CPU = 1; edge T1.start; }\n"
        + lines(count - 2, lambda n: f"task T{n + 1} {{ port start; load CPU = 1..2; edge T{n + 2}.start; }}")
        + f"\ntask T{count - 1} {{ port start; load CPU = 1; }}",
        lines(count, lambda n: f"map T{n} to os priority {n} deadline 1000;"),
    )


def growth(bench: Bench) -> Iterator[Result]:
    """On one processor each task's bound is a sum over the others, so the job itself is quadratic."""
    shapes = [
        (many_processors, "ten a processor", 10),
        (pipelines, "linked pipelines", 10),
        (one_processor, "one processor", 100),
        (one_chain, "one chain", 100),
    ]
    for shape, name, need in shapes:
        commands: list[Command] = []
        for count in (1_000, 10_000):
            (path := bench.scratch / f"{count}.dseir").write_text(shape(count))
            commands.append([bench.binary, "--check", "--format=json", path])
        small, large = side_by_side(commands, min(bench.runs, 3))
        verdicts = {it["verdict"] for run in (small, large) for it in json.loads(run.output)["files"][0]["mappings"]}
        is_lean = large.megabytes <= SLACK * 10 * small.megabytes
        is_met = verdicts == {"schedulable"} and is_lean and large.seconds <= SLACK * need * small.seconds
        measured = f"{' and '.join(sorted(verdicts))}; {small} to {large}"
        target = f"about {need} times the time, 10 times the memory"
        yield Result(f"1,000 to 10,000 tasks, {name}", measured, target, is_met)


MIXER = """var x#: int = #; var y#: int = 0;
task T# { period 2; end { x# = (x# * 31 + (0..9)) % 1000003; y# = (y# * 17 + x#) % 999983; } }"""
COUNT = "end { n = (n * 31 + 1) % 1000000007; }"
HOSTILE = {
    "repeat 4000000000": on_one_processor(
        "var x: int = 0; task T { once; load CPU { repeat 4000000000 { x = (x * 31 + 7) % 1000000007; } run 1; } }",
        "map T to os deadline 5; assert always x != 1000000006;",
    ),
    "a token of 0..4000000000": on_one_processor(
        "task S { period 10; edge T.p = 0..4000000000; }"
        "task T(v: int) { port p binds v; load CPU = if v % 65521 * (v % 65521) == 2 * (v % 99991) * (v % 99991)"
        " && v % 99991 > 0 then 9 else 1; }",
        "map T to os deadline 5;",
    ),
    "a load of 2^63 - 1": on_one_processor(
        "task T { once; load CPU = 9223372036854775807; } task U { period 3; load CPU = 1; }",
        "map T to os priority 1; map U to os priority 2; assert always sched(U);",
    ),
    "an instant that never ends": on_one_processor(
        "task T(n: int) { port p binds n init 0; edge T.p = n + 1; } task U { period 3; load CPU = 1; }",
        "map U to os;",
    ),
    "a port that grows for ever": on_one_processor(
        "var n: int = 0; task S { period 2; edge T.p = 0..1; }"
        "task T(v: int) { port p binds v; load CPU = 3 + v; end { n = (n * 31 + v) % 1000003; } }",
        "map T to os deadline 9; assert always n * n != 2;",
    ),
    "40 parts that each outgrow the budget": design(
        lines(40, lambda n: MIXER.replace("#", str(n))),
        lines(40, lambda n: f"assert always x{n} * x{n} != 2 * y{n} * y{n} || y{n} == 0;"),
    ),
    "periods whose multiple overflows": on_one_processor(
        "var n: int = 0;"
        + lines(5, lambda n: f"task T{n} {{ period {1_000_003 + 30 * n}; load CPU = 1..9; {COUNT} }}"),
        lines(5, lambda n: f"map T{n} to os priority {n};") + "assert always n * n % 4 != 2;",
    ),
}


def budgets(bench: Bench) -> Iterator[Result]:
    for name, text in HOSTILE.items():
        (path := bench.scratch / "hostile.dseir").write_text(text)
        budget = [f"--timeout={TIMEOUT_SECONDS}", f"--memory={MEMORY_MB}"]
        sample = run_once([bench.binary, "--check", "--format=json", "--exact", *budget, path])
        (file,) = json.loads(sample.output)["files"]
        if not file["mappings"]:
            raise SystemExit(f"the model with {name} was refused: {sample.output}")
        is_met = sample.seconds <= 1.2 * TIMEOUT_SECONDS and sample.megabytes <= 1.2 * MEMORY_MB
        measured = f"{file['mappings'][0]['verdict']}, reason {file['mappings'][0]['reason']}; {sample}"
        yield Result(name, measured, f"{TIMEOUT_SECONDS} s and {MEMORY_MB} MB, within 20%", is_met)
