import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

export { root } from '../package/tarball.mjs';

const offline = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--disable-domain-reliability',
  '--no-pings',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** WebGL and WebGPU on SwiftShader, Chromium's software renderer. */
export const softwareGpu = [
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-webgpu-adapter=swiftshader',
  '--disable-gpu-watchdog',
];

export const withoutGpu = ['--disable-gpu', '--disable-software-rasterizer'];

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const found = ['chromium', 'chromium-browser'].flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env.CHROMIUM ?? found.find(existsSync);
  if (!path) throw new Error('Chromium is not on PATH. Install it (apt-get install chromium), or set CHROMIUM.');
  return path;
}

export const launch = (args) => chromium.launch({ executablePath: findChromium(), args: [...offline, ...args] });

/** Runs `work` with a Chromium that is closed afterwards. */
export async function inChromium(args, work) {
  const browser = await launch(args);
  try {
    return await work(browser);
  } finally {
    await browser.close();
  }
}

/** Runs `work` with the address that a Node program prints when it serves, and then ends the program. */
export async function whileServing(cwd, args, work) {
  const server = spawn(process.execPath, args, { cwd, env: { ...process.env, NO_COLOR: '1' } });
  const ended = new Promise((resolve) => server.on('close', resolve));
  const printed = { stdout: '', stderr: '' };
  for (const stream of Object.keys(printed)) server[stream].on('data', (text) => (printed[stream] += text));
  try {
    const url = await new Promise((resolve, reject) => {
      server.stdout.on('data', () => {
        const [address] = /http:\/\/127\.0\.0\.1:\d+\//.exec(printed.stdout) ?? [];
        if (address) resolve(address);
      });
      ended.then(() => reject(new Error(`${args.join(' ')} ended before it served.\n${printed.stderr}`)));
    });
    return await work(url, printed);
  } finally {
    server.kill();
    await ended;
  }
}

/**
 * A page that lists its uncaught errors, its console's errors and warnings, and any request to another origin.
 * The script `before` runs ahead of its own.
 */
export async function openPage(browser, url, { before, ...options } = {}) {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(60_000);
  const { origin } = new URL(url);
  const complaints = [];
  await context.route(
    (address) => address.origin !== origin,
    (route) => {
      complaints.push(`request to ${route.request().url()}`);
      return route.abort();
    },
  );
  if (before) await context.addInitScript(before);
  const page = await context.newPage();
  page.on('pageerror', (error) => complaints.push(String(error)));
  // The driver remarks on every read that blocks.
  const isComplaint = (message) =>
    ['error', 'warning'].includes(message.type()) && !/GPU stall due to ReadPixels/.test(message.text());
  page.on('console', (message) => isComplaint(message) && complaints.push(message.text()));
  await page.goto(url);
  return { page, complaints };
}

/** Runs `work` with a new page, which must have nothing to complain of. */
export async function onPage(browser, url, options, work) {
  const { page, complaints } = await openPage(browser, url, options);
  try {
    const result = await work(page, complaints);
    assert.deepEqual(complaints, []);
    return result;
  } finally {
    await page.context().close();
  }
}

/** Runs `work` with a folder that is removed afterwards. */
export async function inTemporaryFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'partwise-browser-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
