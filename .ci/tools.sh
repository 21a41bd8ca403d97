# shellcheck shell=bash
# Installs the linters and the test editor outside the checkout, and puts them on the PATH.

TOOLS=${DSEIR_CI_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/dseir-lsp-ci}

apt_install() {
  local sudo=()
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

install_python_tools() {
  # The copies of the pins mark a finished installation.
  if cat .ci/*.txt | cmp -s - "$TOOLS/python/pins"; then return; fi
  python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
  python3 -m venv --clear "$TOOLS/python"
  local pip=("$TOOLS/python/bin/pip" install --quiet --disable-pip-version-check --only-binary :all:)
  "${pip[@]}" --requirement .ci/linters.txt
  "${pip[@]}" --require-hashes --requirement .ci/neovim.txt
  cat .ci/*.txt >"$TOOLS/python/pins"
}

install_tree_sitter() {
  # Built from source, since the npm package downloads a binary from elsewhere. The version fixes the generated parser.
  local version=0.27.1
  local root=$TOOLS/tree-sitter-$version
  if [[ ! -x $root/bin/tree-sitter ]]; then
    CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0 \
      cargo install tree-sitter-cli --quiet --version "$version" --locked --debug --no-default-features --root "$root"
  fi
  PATH="$root/bin:$PATH"
}

install_tools() {
  cargo fmt --version >/dev/null 2>&1 || rustup component add rustfmt
  cargo clippy --version >/dev/null 2>&1 || rustup component add clippy
  command -v luacheck >/dev/null || apt_install lua-check
  command -v node >/dev/null || apt_install nodejs
  parallel --version 2>/dev/null | grep "^GNU" >/dev/null || apt_install parallel
  install_tree_sitter
  install_python_tools
  PATH="$TOOLS/python/bin:$PATH"
}
