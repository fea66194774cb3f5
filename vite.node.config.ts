import { defineConfig, type UserConfig } from 'vite';

// Dependencies are bundled, so that the package installs nothing else. Their notices ship beside the code.
const common = { publicDir: false, ssr: { noExternal: true } } satisfies UserConfig;
const checks = { pluginTimings: false };
/** Vite would turn each top-level `const` into a `var`, whose value V8 cannot build into optimised code. */
const constants = { topLevelVar: false };

/** In dist/cli/, the command and the parts that it loads when it needs them. CommonJS, whose bytecode can be saved. */
const cli: UserConfig = {
  ...common,
  build: {
    ssr: true,
    target: 'node20',
    outDir: 'dist/cli',
    license: { fileName: 'LICENSES.md' },
    rolldownOptions: {
      checks,
      input: { main: 'src/cli/main.ts', 'touch-pages': 'src/node/touch-pages.ts' },
      preserveEntrySignatures: 'allow-extension',
      optimization: { inlineConst: { mode: 'all', pass: 3 } },
      output: {
        format: 'cjs',
        strict: true,
        dynamicImportInCjs: false,
        entryFileNames: '[name].cjs',
        chunkFileNames: '[name].cjs',
        comments: false,
        // Only to escape what is not ASCII, so that V8 keeps the source in a byte for each character.
        minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
        ...constants,
      },
    },
  },
};

/** dist/cli.js, which runs that. */
const launcher: UserConfig = {
  ...common,
  build: {
    ssr: true,
    target: 'node20',
    outDir: 'dist',
    emptyOutDir: false,
    rolldownOptions: { checks, input: { cli: 'src/cli/launch.ts' } },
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
      output: { chunkFileNames: '[name]-[hash].js', ...constants },
    },
  },
};

export default defineConfig(({ mode }) => ({ library, launcher })[mode] ?? cli);
