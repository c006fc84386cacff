// Lint rules for the dashboard and its tests. Run from the repository's root by `make lint-dashboard`.

import js from '@eslint/js';
import globals from 'globals';

const MARKUP_SINKS = ['innerHTML', 'outerHTML', 'insertAdjacentHTML'];

export default [
  js.configs.recommended,
  {
    rules: {
      curly: 'error',
      eqeqeq: 'error',
      'max-len': ['error', { code: 120 }],
      'no-eval': 'error',
      'no-restricted-properties': ['error', ...MARKUP_SINKS.map((property) => ({ property, message: 'Use dom.js.' }))],
      'no-shadow': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
      semi: 'error',
    },
  },
  { files: ['server/**/*.js'], languageOptions: { globals: { ...globals.browser, katex: 'readonly' } } },
  { files: ['tests/**/*.js'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
