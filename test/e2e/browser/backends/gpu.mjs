// The suites that fit, on WebGL and WebGPU. A software renderer is slow, so by default only a share runs.
import assert from 'node:assert/strict';
import { check, skip } from '../report.mjs';
import { inChromium, onPage, root, softwareGpu, whileServing } from '../support.mjs';
import { isOffered, KERNEL_SUITES, passingTests } from './checks.mjs';
import { serveSuite } from './serve.mjs';

const EVERY = process.env.GPU === 'all' ? 1 : 16;
const share = { pattern: `^(?!${KERNEL_SUITES})`, every: EVERY, from: Number(process.env.SEED ?? 1) % EVERY };

async function measuresOnPage(page) {
  for (const [label, value] of Object.entries({ Rows: '30', Columns: '20', Rank: '2', Iterations: '3' }))
    await page.getByLabel(label).fill(value);
  await page.getByLabel('Plan').selectOption('Lee–Seung');
  await page.getByRole('button').click();
  await page.getByText('Done.').waitFor();
  const rows = await page.$$eval('tbody tr', (all) => all.map((row) => [...row.cells].map((cell) => cell.textContent)));
  assert.deepEqual(
    rows.map((row) => [row[1], row[5]]),
    [
      ['wasm', ''],
      ['webgl', '1.0'],
      ['webgpu', '1.0'],
    ],
  );
}

export async function checkGpu(folder) {
  const server = await serveSuite(folder);
  const [url] = server.resolvedUrls.local;
  try {
    await inChromium(softwareGpu, async (browser) => {
      const offered = [];
      for (const backend of Object.keys(isOffered)) {
        if (await onPage(browser, url, {}, (page) => page.evaluate(isOffered[backend]))) offered.push(backend);
        else skip(backend, 'this Chromium has no software renderer for it');
      }
      for (const backend of offered)
        await check(`${backend}: reads, edge cases and reference cases`, () =>
          onPage(browser, `${url}?backends=${backend}`, {}, (page) => passingTests(page, share)),
        );
      if (offered.length === 2)
        await check('the page that measures a GPU', () =>
          whileServing(root, ['test/bench/gpu/serve.mjs'], (address) => onPage(browser, address, {}, measuresOnPage)),
        );
    });
  } finally {
    await server.close();
  }
}
