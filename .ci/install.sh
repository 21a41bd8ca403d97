#!/usr/bin/env bash
# Packages the crates, installs the program as the README says, and uses it outside the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Without optimisation or a second build of each package, to keep CI short.
cargo package --workspace --locked --allow-dirty --no-verify --quiet
cargo install --locked --path crates/dseir-lsp --debug --root "$scratch" --quiet

cd "$scratch"
bin/dseir-lsp new first.dseir
bin/dseir-lsp --check first.dseir
