#!/usr/bin/env bash
# Fuzzes one of the targets in targets/ for 15 minutes. Needs cargo-fuzz. Further words are options of libFuzzer.
set -euo pipefail
cd "$(dirname "$0")/.."

target=${1:?name a target: model, formatter, aadl or table}
case $target in
  aadl) seeds=(crates/dseir-formats/tests/aadl/*.aadl) ;;
  table) seeds=(fuzz/seeds/*.csv) ;;
  *) seeds=(test-data/models/papers/*.dseir test-data/models/real/*.dseir) ;;
esac
mkdir -p "fuzz/corpus/$target"
cp "${seeds[@]}" "fuzz/corpus/$target"

# The fuzzed crates have no unsafe code, and a sanitizer would need a nightly compiler.
cargo fuzz run --fuzz-dir fuzz/.package --sanitizer none "$target" "fuzz/corpus/$target" -- \
  -max_total_time=900 -timeout=10 -max_len=16384 "${@:2}"
