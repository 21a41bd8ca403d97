# Both need dseir-lsp on the PATH.
- id: dseir-check
  name: check DSEIR models
  description: Fails unless every deadline and property is proved.
  language: system
  entry: dseir-lsp --check
  # A change to an import or to the settings can break a model that has not changed.
  args: [.]
  pass_filenames: false
  files: (\.dseir|(^|/)dseir\.toml)$
- id: dseir-fmt
  name: format DSEIR models
  description: Formats the changed models in place.
  language: system
  entry: dseir-lsp fmt --
  files: \.dseir$
