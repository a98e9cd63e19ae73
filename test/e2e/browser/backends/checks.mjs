import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { check, skip } from '../report.mjs';
import { inChromium, onPage, softwareGpu, withoutGpu } from '../support.mjs';
import { serveSuite } from './serve.mjs';

/** Float32 has seven digits, and three iterations may cost two. */
const TOLERANCE = 1e-5;
export const KERNEL_SUITES = 'chains|dense|lines|sparse|the sweep';

// These run in the page. The first two ask the browser and not Partwise, so that a broken backend is never skipped.
export const isOffered = {
  webgl: () => document.createElement('canvas').getContext('webgl2') !== null,
  webgpu: async () => Boolean(await navigator.gpu?.requestAdapter()),
};

function refusalOf([backend, losesGpu]) {
  const onProgress = ({ iteration }) => losesGpu && iteration > 0 && loseGpus();
  return fitCase('hals', { backend, onProgress, maxIterations: losesGpu ? 50 : 1 }).then(
    () => 'no error',
    ({ code, message }) => `${code}: ${message}`,
  );
}

function withHalfFloatsOnly() {
  const { getExtension } = WebGL2RenderingContext.prototype;
  WebGL2RenderingContext.prototype.getExtension = function (name) {
    return name === 'EXT_color_buffer_float' ? null : getExtension.call(this, name);
  };
}

function withLosableGpus() {
  const losses = [];
  globalThis.loseGpus = () => {
    for (const lose of losses.splice(0)) lose();
  };
  const { getContext } = OffscreenCanvas.prototype;
  OffscreenCanvas.prototype.getContext = function (...args) {
    const context = getContext.apply(this, args);
    losses.push(() => context?.getExtension?.('WEBGL_lose_context')?.loseContext());
    return context;
  };
  if (!navigator.gpu) return;
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function (...args) {
    const device = await requestDevice.apply(this, args);
    losses.push(() => device.destroy());
    return device;
  };
}

export async function passingTests(page, selection) {
  const results = await page.evaluate((which) => runTests(which), selection);
  assert.ok(results.length > 0, 'The page declared no tests.');
  assert.deepEqual(
    results.filter(({ failure }) => failure),
    [],
  );
  return `${results.length} tests`;
}

async function fitsAgree(page, backend) {
  const gaps = await page.evaluate((name) => gapsToFloat64(name), backend);
  for (const [name, gap] of Object.entries(gaps)) assert.ok(gap < TOLERANCE, `${name} is off by ${gap}.`);
  return `within ${Math.max(...Object.values(gaps)).toExponential(0)}`;
}

async function checkWithGpu(browser, url) {
  const checkPage = (name, backend, work, before) =>
    check(`${backend}: ${name}`, () => onPage(browser, `${url}?backends=${backend}`, { before }, work));

  for (const backend of ['wasm', 'float64', 'cpu', 'webgl', 'webgpu']) {
    const isGpu = backend in isOffered;
    if (isGpu && !(await onPage(browser, url, {}, (page) => page.evaluate(isOffered[backend])))) {
      skip(backend, 'this Chromium has no software renderer for it');
      continue;
    }
    if (backend !== 'cpu')
      await checkPage('the kernel tests pass', backend, (page) =>
        passingTests(page, { pattern: `^(${KERNEL_SUITES})` }),
      );
    if (backend !== 'float64') await checkPage('fits agree with float64', backend, (page) => fitsAgree(page, backend));
    if (!isGpu) continue;
    const losing = async (page, complaints) => {
      assert.match(await page.evaluate(refusalOf, [backend, true]), /^backend: .* failed \(the browser took/);
      // The browser and tfjs report the loss too.
      complaints.length = 0;
      assert.equal(await page.evaluate(refusalOf, [backend]), 'no error');
    };
    await checkPage('a lost GPU ends the fit with an error, and the next fit works', backend, losing, withLosableGpus);
    if (backend !== 'webgl') continue;
    const imprecise = async (page) =>
      assert.match(await page.evaluate(refusalOf, [backend]), /^backend: .* too imprecise .* Pass { backend: 'wasm' }/);
    await checkPage('half precision is refused', backend, imprecise, withHalfFloatsOnly);
  }
}

async function savesFits(page) {
  const fromNode = readFileSync(new URL('../../../models/workflows/saving/format-1/model.npz', import.meta.url));
  const { codes, features, refusal } = await page.evaluate((bytes) => saveAndLoad(bytes), [...fromNode]);
  assert.deepEqual([codes[1], features], [codes[0], ['salt', 'flour', 'crème']]);
  assert.match(refusal, /encodeFit/);
}

async function checkWithoutGpu(browser, url) {
  await check('a fit is saved to bytes and loaded, and so is one from Node', () => onPage(browser, url, {}, savesFits));
  for (const backend of Object.keys(isOffered)) {
    await check(`${backend}: a browser without it gets an error that names a way forward`, () =>
      onPage(browser, url, {}, async (page, complaints) => {
        assert.match(await page.evaluate(refusalOf, [backend]), /^backend: .* did not start .* { backend: 'wasm' }/);
        // The browser reports the absence too.
        complaints.length = 0;
        assert.equal(await page.evaluate(refusalOf, ['wasm']), 'no error');
      }),
    );
  }
}

export async function checkBackends(folder) {
  const server = await serveSuite(folder);
  try {
    const [url] = server.resolvedUrls.local;
    await inChromium(softwareGpu, (browser) => checkWithGpu(browser, url));
    await inChromium(withoutGpu, (browser) => checkWithoutGpu(browser, url));
  } finally {
    await server.close();
  }
}
