import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

export default tseslint.config(
  { ignores: ['**/dist/', '**/*.generated.ts', 'packages/*/bundle/', '.cache/', 'quickstart/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      // Heavy dependencies are loaded on first use, to keep start-up short.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  // AssemblyScript's integers have 64 bits.
  { files: ['**/kernel/**/*.ts'], rules: { 'no-loss-of-precision': 'off' } },
  {
    files: ['**/src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-require-imports': 'off',
      // An interface may ask for a promise from an implementation that has nothing to await.
      '@typescript-eslint/require-await': 'off',
    },
  },
);
