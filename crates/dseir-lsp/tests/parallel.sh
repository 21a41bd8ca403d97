#!/usr/bin/env bash
# Runs a sweep's shards under GNU parallel, kills one midway, and resumes it. Needs dseir-lsp on the PATH.
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

# No check can settle the assertion, so every point takes its whole budget, and a shard lasts long enough to be killed.
cat >model.dseir <<'MODEL'
const SEED = 1;
application App {
  var x: int = SEED;
  var y: int = 1;
  task Mix { period 2; end { x = (x * 31 + (0..9)) % 1000003; y = (y * 17 + x) % 999983; } }
}
platform Board {}
mapping Main of App on Board { assert always x * x != 2 * y * y || y == 0; }
MODEL

shard='echo $$ >pid-{}; exec dseir-lsp sweep model.dseir --set SEED=1..60 --timeout 0.1 --shard {}/2 -o part-{}.jsonl'
RAYON_NUM_THREADS=1 parallel --jobs 2 --joblog jobs "$shard" ::: 1 2 &
driver=$!
until [[ -f part-2.jsonl && $(wc -l <part-2.jsonl) -ge 3 ]]; do
  kill -0 "$driver" || fail "the shards ended without results"
  sleep 0.02
done
kill -KILL "$(cat pid-2)"
if wait "$driver"; then fail "parallel did not notice the kill"; fi

head -n "$(wc -l <part-2.jsonl)" part-2.jsonl >finished
if dseir-lsp merge part-*.jsonl >/dev/null 2>missing; then fail "merge did not notice the missing points"; fi
grep -q '^  SEED=60$' missing || fail "merge did not name the last point"

parallel --retry-failed --joblog jobs
cmp -n "$(wc -c <finished)" finished part-2.jsonl || fail "finished points were lost"
[[ $(cat part-*.jsonl | wc -l) == 60 ]] || fail "a point was done twice"
dseir-lsp merge part-*.jsonl -o all.csv
[[ $(tail -n +2 all.csv | cut -d, -f1) == "$(seq 60)" ]] || fail "the merged sweep is not whole"
echo "parallel: 1 passed, 0 failed"
