import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/"] },
  js.configs.recommended,
  { rules: { "eqeqeq": "error", "prefer-const": "error", "max-len": ["error", { code: 140 }] } },
  { files: ["assets/**", "tests/browser/**"], languageOptions: { globals: globals.browser } },
  { ignores: ["assets/**"], languageOptions: { globals: globals.node } },
];
