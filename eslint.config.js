import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noCircles } from './scripts/eslint-no-circles.js';

// Each folder of src/ may import only from those before it.
const ENGINE = [
  'base',
  'xdr',
  'capture',
  'net',
  'rpc',
  'protocols',
  'trace',
  'model',
  'findings',
  'query',
  'output',
  'library',
];
const LAYERS = [...ENGINE, 'worker', 'ui', 'node', 'cli'];
const WITH_INDEX = ENGINE.slice(0, ENGINE.indexOf('library'));
const PLATFORM_GLOBALS = ['window', 'document', 'navigator', 'location', 'process', 'Buffer'];

function layerRule(layer, position) {
  const later = LAYERS.slice(position + 1);
  const patterns = [];
  if (later.length > 0) {
    patterns.push({
      regex: `^(\\.\\./)+(${later.join('|')})(/|$)`,
      message: `${layer}/ may import only from the layers before it.`,
    });
  }
  patterns.push({
    regex: `^(\\.\\./)+(${WITH_INDEX.join('|')})/`,
    message: 'Import it from the index of its layer.',
  });
  if (!['node', 'cli'].includes(layer))
    patterns.push({ regex: '^node:', message: 'Only node/ and cli/ may use Node.' });
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-globals': ['error', ...(ENGINE.includes(layer) ? PLATFORM_GLOBALS : [])],
    },
  };
}

export default [
  { ignores: ['dist', 'test-results'] },
  js.configs.recommended,
  ...tseslint.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { rules: { 'no-eval': 'error', 'no-new-func': 'error', eqeqeq: ['error', 'smart'] } },
  {
    files: ['src/**'],
    plugins: { nfscope: { rules: { 'no-circles': noCircles } } },
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error', 'nfscope/no-circles': 'error' },
  },
  {
    files: ['src/ui/**'],
    plugins: { 'react-hooks': reactHooks },
    rules: { 'react-hooks/rules-of-hooks': 'error', 'react-hooks/exhaustive-deps': 'error' },
  },
  ...LAYERS.map(layerRule),
];
