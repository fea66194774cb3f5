import { rmSync } from 'node:fs';
import { defineConfig } from 'vite';

// The command line: dist/cli.js, and in dist/cli/ the parts that it loads when a command needs them.
export default defineConfig({
  publicDir: false,
  plugins: [{ name: 'clear', buildStart: () => rmSync('dist/cli', { recursive: true, force: true }) }],
  ssr: { noExternal: true },
  build: {
    ssr: true,
    target: 'node20',
    outDir: 'dist',
    emptyOutDir: false,
    license: { fileName: 'cli/LICENSES.md' },
    rolldownOptions: {
      input: { cli: 'src/cli/main.ts' },
      output: { chunkFileNames: 'cli/[name].js' },
    },
  },
});
