// A fresh Vite project, with no configuration, that installed the tarball. Each of its folders is one application.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packBuild, root, run } from '../../package/tarball.mjs';
import { check } from '../report.mjs';
import { inChromium, onPage, whileServing, withoutGpu } from '../support.mjs';
import { cells, makeFiles } from './files.mjs';

const vite = 'node_modules/vite/bin/vite.js';
/** In kB, for a page that only fits. */
const LARGEST_FIRST_BUNDLE = 683;
const loopback = ['--host', '127.0.0.1', '--port', '0'];
const read = (...path) => readFileSync(join(...path), 'utf8');

function createProject(folder) {
  const project = join(folder, 'project');
  cpSync(new URL('project', import.meta.url), project, { recursive: true });
  const [, page] = /```html\n([^`]*)```/.exec(read(root, 'docs/browsers.md'));
  mkdirSync(join(project, 'manual'));
  writeFileSync(join(project, 'manual/index.html'), `${page}<link rel="icon" href="data:," />`);
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }\n');
  const packages = [
    packBuild(join(folder, 'package')),
    `vite@${JSON.parse(read(root, 'package.json')).devDependencies.vite}`,
  ];
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  return project;
}

/** Builds an application, and gives Vite's warnings and whatever in its bundle is Node's or a .wasm file. */
function build(project, name) {
  const { stderr } = run(project, process.execPath, vite, 'build', name);
  const assets = join(project, name, 'dist/assets');
  const traces = /(?:from|import\(?|require\()\s*["'`]node:|tfjs-backend-wasm[\w-]*\.wasm/;
  const strays = readdirSync(assets).filter((file) => /\.(wasm|node)$/.test(file) || traces.test(read(assets, file)));
  // On a busy machine Vite also remarks on the time that it took.
  return { warnings: stderr.replace(/.*PLUGIN_TIMINGS[\s\S]*?Learn more at .*/g, '').trim(), strays };
}

/** Partwise, vega and h5wasm are each larger than Vite likes a chunk to be. */
const withoutRemarkOnSize = (warnings) =>
  warnings.replace(/.*vite-reporter.*\n.*Some chunks are larger than 500 kB.*(\n- .*)*/, '').trim();

async function fits(page) {
  const requests = [];
  page.context().on('request', (request) => requests.push(request.url()));
  const near = (found) => assert.ok(Math.abs(found - 1) < 1e-4, `The objective is ${found}, and not 1.`);
  for (const backend of ['wasm', 'float64']) near(await page.evaluate((name) => leftOver(name), backend));
  assert.deepEqual(requests, []);
  near(await page.evaluate(() => leftOver('cpu')));
  near(await page.evaluate(() => inWorker()));
}

async function drawsParts(page) {
  const buffer = Buffer.from('salt,flour,oak\n9,8,0\n8,9,1\n0,1,9\n1,0,7\n');
  await page.setInputFiles('input', { name: 'table.csv', mimeType: 'text/csv', buffer });
  assert.match(await page.textContent('output svg'), /flour/);
}

async function readsFiles(page) {
  for (const [name, bytes] of Object.entries(await makeFiles())) {
    const found = await page.evaluate(
      async ([name, bytes]) => {
        const matrix = await partwise.readMatrix(new File([Uint8Array.from(bytes)], name));
        const again = await partwise.readMatrix(await partwise.encodeMatrix(matrix, { format: 'npy' }));
        return { name, cells: again.to2DArray(), names: matrix.columnNames };
      },
      [name, [...bytes]],
    );
    assert.deepEqual(found, { name, cells, names: name.endsWith('.csv') ? ['été', 'größe', 'année'] : undefined });
  }
}

async function savesStreamsAndSelects(page) {
  const { objectives, codes, rank } = await page.evaluate(async () => {
    const { encodeFit, fitStream, loadFit, nmf, selectRank } = partwise;
    const row = (i) => Array.from({ length: 12 }, (_, j) => (1 + (i % 5)) * (j % 3) + (i % 3) * (j % 4));
    const X = Array.from({ length: 30 }, (_, i) => row(i));
    const fit = await nmf({ rank: 2 }).fit(X, { restarts: 3 });
    const loaded = await loadFit(new Blob([await encodeFit(fit)]));
    const streamed = await fitStream(nmf({ rank: 2 }), [X.slice(0, 15), X.slice(15)]);
    return {
      objectives: [fit.objective, streamed.objective],
      codes: [fit, loaded].map((one) => one.codes.to2DArray()),
      rank: (await selectRank(nmf({ rank: 1 }), X, { ranks: [1, 2] })).rank,
    };
  });
  // The matrix has rank 2, and its squares sum to over 10 000.
  for (const objective of objectives) assert.ok(objective < 1, `The objective is ${objective}.`);
  assert.deepEqual(codes[1], codes[0]);
  assert.equal(rank, 2);
}

async function refusesWhatNeedsNode(page) {
  const refusals = await page.evaluate(async () => {
    const { nmf, plotConvergence, readMatrix, saveFit, writeMatrix } = partwise;
    const X = Array.from({ length: 80 }, (_, i) => [1, i]);
    const fitted = (options) => nmf({ rank: 1 }).fit(X, options);
    const fit = await fitted();
    const attempts = [
      readMatrix('a.csv'),
      writeMatrix('a.csv', X),
      plotConvergence(fit).save('a.svg'),
      fitted({ threads: 2 }),
      saveFit('a.npz', fit),
      fitted({ checkpoint: { path: 'a.npz' } }),
    ];
    return (await Promise.allSettled(attempts)).map(({ reason }) => `${reason?.name}: ${reason?.message}`);
  });
  const ways = [/a File, a Blob/, /encodeMatrix/, /toSvg/, /threads: 1/, /encodeFit/, /browser/];
  for (const [at, way] of ways.entries()) assert.match(refusals[at], new RegExp(`^PartwiseError: .*${way.source}`));
}

const uses = {
  fit: { 'a fit fetches nothing, and also runs on tfjs and in a worker': fits },
  manual: { "the manual's page draws the parts of a file": drawsParts },
  whole: {
    'each format is read from bytes': readsFiles,
    'restarts, saving, streams and the choice of a rank work': savesStreamsAndSelects,
    'what needs Node is refused': refusesWhatNeedsNode,
  },
};

export async function checkVite(folder) {
  const project = createProject(folder);
  const clean = { warnings: '', strays: [] };
  for (const name of ['fit', 'manual', 'whole']) {
    await check(`${name}: the bundle has no Node built-in and no .wasm file`, () => {
      const { warnings, strays } = build(project, name);
      assert.deepEqual({ warnings: withoutRemarkOnSize(warnings), strays }, clean);
    });
  }
  await check(`the first bundle of a fit has at most ${LARGEST_FIRST_BUNDLE} kB`, () => {
    const [, script] = /<script[^>]* src="([^"]+)"/.exec(read(project, 'fit/dist/index.html'));
    const size = statSync(join(project, 'fit/dist', script)).size / 1000;
    assert.ok(size <= LARGEST_FIRST_BUNDLE, `It has ${size} kB.`);
  });
  await check('a Node built-in would be noticed', () =>
    assert.match(withoutRemarkOnSize(build(project, 'builtin').warnings), /node:fs/),
  );
  await inChromium(withoutGpu, async (browser) => {
    for (const command of ['preview', 'dev']) {
      for (const [name, checks] of Object.entries(uses)) {
        await whileServing(project, [vite, command, name, ...loopback], async (url, printed) => {
          for (const [title, use] of Object.entries(checks)) {
            await check(`vite ${command}: ${title}`, async () => {
              await onPage(browser, url, {}, use);
              assert.equal(printed.stderr, '');
            });
          }
        });
      }
    }
  });
}
