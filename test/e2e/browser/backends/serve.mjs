import { join } from 'node:path';
import { build, preview } from 'vite';
import { root } from '../support.mjs';

/** Builds the suite's page from the sources, and serves it. */
export async function serveSuite(outDir) {
  const folder = join(root, 'test/e2e/browser/backends');
  const config = {
    configFile: false,
    root: folder,
    logLevel: 'error',
    define: { 'process.env.EDGES': JSON.stringify(process.env.EDGES ?? '') },
    resolve: { alias: { vitest: join(folder, 'vitest.js') } },
    // The package declares no side effects, and declaring a test is one.
    build: { outDir, emptyOutDir: true, minify: false, rolldownOptions: { treeshake: false } },
    preview: { host: '127.0.0.1', port: 0 },
  };
  await build(config);
  return preview(config);
}
