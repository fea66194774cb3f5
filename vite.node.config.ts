import { rmSync } from 'node:fs';
import { defineConfig, type UserConfig } from 'vite';

// Dependencies are bundled, so that the package installs nothing else. Their notices ship beside the code.
const common = { publicDir: false, ssr: { noExternal: true } } satisfies UserConfig;
const checks = { pluginTimings: false };

/** dist/cli.js, and in dist/cli/ the parts that it loads when a command needs them. */
const cli: UserConfig = {
  ...common,
  plugins: [{ name: 'clear', buildStart: () => rmSync('dist/cli', { recursive: true, force: true }) }],
  build: {
    ssr: true,
    target: 'node20',
    outDir: 'dist',
    emptyOutDir: false,
    license: { fileName: 'cli/LICENSES.md' },
    rolldownOptions: {
      checks,
      input: { cli: 'src/cli/main.ts' },
      output: { chunkFileNames: 'cli/[name].js' },
    },
  },
};

/** Built apart from the command line, so that what browsers load has no trace of Node. */
const library: UserConfig = {
  ...common,
  ssr: {
    ...common.ssr,
    target: 'webworker',
    external: ['node:fs', 'node:net', 'node:os', 'node:path', 'node:util'],
  },
  build: {
    ssr: true,
    target: 'es2022',
    outDir: 'dist/library',
    license: { fileName: 'LICENSES.md' },
    rolldownOptions: {
      checks,
      input: { index: 'src/index.ts', node: 'src/index.node.ts' },
      output: { chunkFileNames: '[name]-[hash].js' },
    },
  },
};

export default defineConfig(({ mode }) => (mode === 'library' ? library : cli));
