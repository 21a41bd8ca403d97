"""Shows that the tree-sitter grammar has not drifted from the real parser. Needs dseir-lsp and tree-sitter."""

import json
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GRAMMAR = ROOT / "grammar"
GRAMMARS = ["grammar/grammar.js", "editors/neovim/syntax/dseir.vim", "editors/vscode/syntaxes/dseir.tmLanguage.json"]
MUTANTS = 1000
TOKEN = re.compile(r'//[^\n]*|"[^"\n]*"|\d+\.\d+\w+|\w+|[-~]>|\.\.|\|\||&&|[=!<>]=|\S')
NAMES = ["Größe", "задача", "任务", "e\u0301", "_1", "run_on", "runé", "ms", "min", "µs", "a·b", "𝑥"]
SPACES = ["\r\n", "\r", "\t", "\x0b", "\x0c", "\x85", "\xa0", "\u2028", "\u3000", "\ufeff", "\u200b", "\u2060"]
COMMENTS = ["/**/", "/***/", "/* * / */", "/*/ /* */", "//\n", "///\n", "////\n", "/// é\r", "// /*\r\n"]

Sources = Iterator[tuple[str, str]]


def keywords() -> tuple[list[str], list[str]]:
    """The real parser's keywords, and the reserved ones among them."""
    text = (ROOT / "crates/dseir-syntax/src/token.rs").read_text(encoding="utf-8")
    table = re.search(r"Keyword \{(.*?)\}", text, re.DOTALL)
    rule = re.search(r"fn is_reserved.*?\}", text, re.DOTALL)
    assert table and rule, "token.rs has changed its form"
    words = dict(re.findall(r'(\w+) "(\w+)"', table[1]))
    return list(words.values()), [words[variant] for variant in re.findall(r"Self::(\w+)", rule[0])]


def models() -> Sources:
    for path in sorted((ROOT / "test-data").rglob("*.dseir")):
        yield str(path.relative_to(ROOT)), path.read_bytes().decode("utf-8", "replace")


def conformance() -> Sources:
    for file in ("conformance.jsonl", "additions.jsonl"):
        for line in filter(None, (ROOT / "test-data" / file).read_text(encoding="utf-8").split("\n")):
            case = json.loads(line)
            yield case["name"], case["source"]


def examples() -> Sources:
    """The models in the docs, and both sides of those shown as a diff."""
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        blocks = re.findall(r"^```(dseir|diff)\n(.*?)^```", path.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
        for number, (language, text) in enumerate(blocks, 1):
            if language == "dseir":
                yield f"{path.name}, example {number}", text
                continue
            for left_out in "+-":
                lines = [line[1:] for line in text.split("\n") if not line.startswith(left_out)]
                yield f"{path.name}, example {number} without {left_out}", "\n".join(lines)


def template() -> str:
    return (GRAMMAR / "test/keywords-as-names.txt").read_text(encoding="utf-8")


def spellings() -> Sources:
    """Odd names, spaces and comments wherever they can stand. The real parser must accept them all."""
    words, reserved = keywords()
    for name in [word for word in words if word not in reserved] + NAMES:
        yield f"the name {name}", template().replace("NAME", name)
    tokens = TOKEN.findall(template())[1:]
    for gap in SPACES + COMMENTS:
        yield f"the gap {gap!r}", gap + gap.join(tokens) + gap


def mutants() -> Sources:
    """Seeded small changes to one statement. They find what the real parser accepts, but no model happens to use."""
    chance = random.Random(1)
    tokens = TOKEN.findall(template())[1:]
    spare = sorted({*tokens, *keywords()[0], "1", "1.5ms", "<", "==", "&&", "||", "%", "/"})
    for number in range(MUTANTS):
        mutant = tokens.copy()
        at, length = chance.randrange(len(tokens)), chance.randint(1, 4)
        span = mutant[at : at + length]
        mutant[at : at + length] = chance.choice(
            [[], span * 2, span[2:] + span[:2], [chance.choice(spare), *span], [chance.choice(spare), *span[1:]]]
        )
        yield f"mutant {number}", " ".join(mutant)


def run(*command: str | Path) -> str:
    """The output of a command that exits with 1 if it dislikes a file, or with 3 if it cannot decide."""
    done = subprocess.run(command, cwd=GRAMMAR, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode in (0, 1, 3) and done.stdout, f"{command[0]} failed: {done.stderr}"
    return done.stdout


def accepted_by_both(texts: list[str]) -> list[tuple[bool, bool]]:
    """For each text, whether the real parser accepts it and whether the grammar does."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.dseir") for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text.encode("utf-8"))
        report = json.loads(run("dseir-lsp", "--check", folder, "--format", "json", "--timeout", "0.001"))
        codes = {file["path"]: {found["code"] for found in file["diagnostics"]} for file in report["files"]}
        listing = Path(folder, "paths")
        listing.write_text("\n".join(map(str, paths)), encoding="utf-8")
        output = run("tree-sitter", "parse", "--quiet", "--json-summary", "--paths", listing)
        summaries = json.loads(output[output.index("{\n") :])["parse_summaries"]
        parsed = {summary["file"]: summary["successful"] for summary in summaries}
    return [(not codes[str(path)] & {"syntax", "limit-exceeded"}, parsed[str(path)]) for path in paths]


def check_sources() -> Iterator[str]:
    for family in (models, conformance, examples, spellings, mutants):
        sources = list(family())
        answers = accepted_by_both([text for _, text in sources])
        for (name, text), (real, grammar) in zip(sources, answers, strict=True):
            if real and not grammar:
                yield f"{name}: the grammar gives an error node" + (f"\n{text}" if family is mutants else "")
            if family is spellings and not real:
                yield f"{name}: the real parser refuses it"
        accepted, refused = answers.count((True, True)), answers.count((False, False))
        print(f"{family.__name__}: of {len(sources)}, both accept {accepted} and both refuse {refused}")
        if not accepted or (family is mutants and not refused):
            yield f"{family.__name__}: this compared nothing"


def check_keywords() -> Iterator[str]:
    for file in GRAMMARS:
        known = set(re.findall(r"\w+", (ROOT / file).read_text(encoding="utf-8")))
        yield from (f"{file} lacks the keyword {word}" for word in keywords()[0] if word not in known)


def main() -> int:
    problems = [*check_keywords(), *check_sources()]
    for problem in problems[:20]:
        print(problem, file=sys.stderr)
    print(f"drift: {len(problems)} problems")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
