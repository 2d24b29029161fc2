// Holds the pages' scripts to the oldest browsers that docs/survey.md names.

import compat from "eslint-plugin-compat";
import es from "eslint-plugin-es-x";

const newerThan2021 = es.configs["flat/restrict-to-es2021"];
// Without types, an array's `map` cannot be told from an iterator's.
const ambiguous = Object.keys(newerThan2021.rules).filter((rule) => rule.includes("iterator-proto"));
// From 2022, but in all three browsers.
const supported = ["es-x/no-class-fields", "es-x/no-class-instance-fields",
  "es-x/no-class-private-fields", "es-x/no-class-private-methods"];

export default [
  compat.configs["flat/recommended"],
  newerThan2021,
  {
    settings: {
      browsers: ["safari 15", "ios_saf 15.0", "chrome 90", "firefox 90"],
      "es-x": { aggressive: true },
    },
    rules: {
      ...Object.fromEntries([...ambiguous, ...supported].map((rule) => [rule, "off"])),
      "es-x/no-regexp-lookbehind-assertions": "error", // from 2018, but only in Safari 16.4
      "no-unused-vars": "error",
    },
  },
];
