// Builds the page that measures a GPU from the sources, and serves it on loopback.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, preview } from 'vite';

const outDir = mkdtempSync(join(tmpdir(), 'partwise-gpu-'));
process.on('exit', () => rmSync(outDir, { recursive: true, force: true }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());

const config = {
  configFile: false,
  root: fileURLToPath(new URL('.', import.meta.url)),
  logLevel: 'error',
  build: { outDir, emptyOutDir: false, minify: false },
  preview: { host: '127.0.0.1', port: 0 },
};
await build(config);
console.log(`Open ${(await preview(config)).resolvedUrls.local[0]} in a browser. Ctrl+C ends this server.`);
