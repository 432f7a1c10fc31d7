import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      curly: "error",
      eqeqeq: "error",
      "no-eval": "error",
      "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map(asText)],
      "prefer-const": "error",
    },
  },
  { files: ["page/worklet*.js"], languageOptions: { globals: globals.audioWorklet } },
  { files: ["tests/**", "bench.js"], languageOptions: { globals: globals.node } },
];

function asText(property) {
  return { property, message: "A patch is a stranger's, and its text stays text." };
}
