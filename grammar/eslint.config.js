import { createRequire } from "node:module";

// The repository has one copy of eslint, that of the VS Code extension.
const js = createRequire(new URL("../editors/vscode/", import.meta.url))("@eslint/js");
const dsl = ["alias", "choice", "field", "grammar", "optional", "prec", "repeat", "repeat1", "seq", "token"];

export default [
  js.configs.recommended,
  { languageOptions: { globals: Object.fromEntries([...dsl, "URL"].map((name) => [name, "readonly"])) } },
];
