#!/usr/bin/env bash
# Tests the grammar. Needs tree-sitter, node, a C compiler and dseir-lsp on the PATH.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export TREE_SITTER_LIBDIR=$scratch/lib

tree-sitter generate --output "$scratch/src"
for file in grammar.json parser.c tree_sitter/parser.h; do
  if ! cmp -s "src/$file" "$scratch/src/$file"; then
    echo "grammar/src/$file is out of date: run \`tree-sitter generate\` in grammar/" >&2
    exit 1
  fi
done

# This also compiles each query.
tree-sitter test
python3 test/drift.py
