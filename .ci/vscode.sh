#!/usr/bin/env bash
# Checks the VS Code extension, and tests its package in real VS Code. Needs a debug build of the server.
# Given the names of npm scripts, such as `screenshots`, it runs only those, on a fresh package.
set -euo pipefail
cd "$(dirname "$0")/.."

# shellcheck source=.ci/tools.sh
source .ci/tools.sh
# shellcheck source=.ci/vscode-tools.sh
source .ci/vscode-tools.sh

server=$(realpath "${CARGO_TARGET_DIR:-target}/debug/dseir-lsp")
(($#)) || set -- lint typecheck test:unit test:grammar test:browser

install_vscode_tools
if [[ " $* " == *" screenshots "* ]]; then command -v pngquant >/dev/null || apt_install pngquant; fi
cd editors/vscode
export DSEIR_VSIX=$PWD/test-results/dseir.vsix
mkdir -p test-results
npm run package -- --server "$server" --out "$DSEIR_VSIX"
for script in "$@"; do npm run "$script"; done
