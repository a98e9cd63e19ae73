import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { createRandom } from '../../../../core/base/random.js';
import { encodeNpy } from '../../../../core/io/binary/npy.js';
import * as p from '../../../../index.js';
import { A, H, lambda, refusal, W, X } from '../../../optimizers/support.js';
import { randomRows } from '../../../support/numbers.js';
import { forSeeds } from '../../../support/seeds.js';
import { named } from './support.js';

const rows = named(randomRows(6, 4, 1));
const quick = { maxIterations: 1, backend: 'float64' };
const B = p.variable(
  'B',
  ['k', 'm'],
  p.box(0, Infinity),
  p.fixedEntries(p.SparseMatrix.fromTriplets(2, 4, [0], [1], [1]), 0),
);
const terms = p.formula('kl(X, W*B, { weights: 2 }) + lambda*smoothness(W, A)', { X, W, B, A, lambda });
const fits = [
  await p
    .compile(p.minimize(terms), { order: ['B', 'W'] })
    .fit({ X: rows, A: p.knnGraph(rows, { neighbors: 2 }), k: 2 }, quick),
  await p.nmf({ rank: 2 }).plus(p.l1(H)).fit(rows, quick),
  await p.coNmfcc({ rank: 2, stageIterations: 1 }).fit([rows, rows], quick),
];
fits.push(await fits[1].transform(rows, quick));
const files = await Promise.all(fits.map((fit) => p.encodeFit(fit, { data: true })));

const headerOf = (file) => JSON.parse(new TextDecoder().decode(unzipSync(file)['header.npy'].subarray(128)));

/** The file with another header, and checksums that fit it. */
function withHeader(file, header) {
  const data = new TextEncoder().encode(typeof header === 'string' ? header : JSON.stringify(header));
  return zipSync({ ...unzipSync(file), 'header.npy': encodeNpy({ shape: [data.length], data }) }, { level: 0 });
}
const withFields = (file, fields) => withHeader(file, { ...headerOf(file), ...fields });

function expectOwn(error) {
  expect(error, error.stack).toBeInstanceOf(p.PartwiseError);
  expect(error.message).toMatch(/^Cannot load the given bytes: /);
}

test('a file that is cut or corrupted is refused, unless the fit in it is untouched', () =>
  forSeeds(150, async (seed) => {
    const random = createRandom(seed);
    const which = random.index(files.length);
    let bytes = files[which].slice();
    // The zip directory at the end has no checksum.
    const place = () => (random.index(2) ? random.index(bytes.length) : bytes.length - 1 - random.index(500));
    const at = place();
    if (seed % 4 === 0) bytes = bytes.subarray(0, at);
    else if (seed % 4 === 1) bytes[at] ^= 1 << random.index(8);
    else if (seed % 4 === 2) bytes.fill(random.index(2) * 255, at, at + 1 + random.index(8));
    else bytes = Uint8Array.from([...bytes.subarray(0, at), ...bytes.subarray(place())]);
    const loaded = await p.loadFit(bytes).catch(expectOwn);
    if (loaded) expect(Buffer.from(await p.encodeFit(loaded, { data: true })).equals(files[which])).toBe(true);
  }));

test('a header with sound checksums and wrong contents gives a fit or an error of our own', async () => {
  const oddities = [undefined, null, true, -1, 0, 0.5, 1e15, '', 'n', 'constructor', '__proto__', [], {}, [[]]];
  const tagged = [
    { $call: 0 },
    { $call: 999 },
    { $number: 'NaN' },
    { $vector: 'history' },
    { $dense: 'header' },
    { $new: 1 },
  ];
  const placesIn = (value) =>
    typeof value === 'object' && value !== null
      ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
      : [];
  const outcomes = { loaded: 0, refused: 0 };
  await forSeeds(300, async (seed) => {
    const random = createRandom(seed);
    const pick = (list) => list[random.index(list.length)];
    const file = pick(files);
    const header = headerOf(file);
    const places = placesIn(header);
    const [[owner, key], [other, otherKey]] = [pick(places), pick(places)];
    owner[key] = pick([pick(oddities), pick(tagged), structuredClone(other[otherKey])]);
    const loaded = await p.loadFit(withHeader(file, header)).catch(expectOwn);
    outcomes[loaded ? 'loaded' : 'refused']++;
    if (loaded) expect(String(loaded)).toMatch(/^Fit of/);
  });
  // About one in fifteen is harmless, so both outcomes occur for any seed.
  expect(Math.min(outcomes.loaded, outcomes.refused)).toBeGreaterThan(0);
});

const withCalls = (calls) =>
  withFields(files[0], { problem: { calls, terms: [{ $call: calls.length - 1 }], equalities: [] } });
const chain = (length, argsAt) =>
  withCalls([
    { name: 'parameter', args: ['a', 1] },
    ...Array.from({ length }, (_, at) => ({ name: 'plus', args: argsAt({ $call: at }) })),
  ]);
const withModel = (fields) => withFields(files[2], { model: { ...headerOf(files[2]).model, ...fields } });
const claiming = (shape) => {
  const factors = { ...headerOf(files[1]).factors, W: { $dense: 'factors/W', shape } };
  const array = encodeNpy({ shape, data: new Float64Array(2) });
  return zipSync({ ...unzipSync(withFields(files[1], { factors })), 'factors/W.npy': array });
};

test.each([
  [
    'a later version',
    () => withHeader(files[0], { format: 'Partwise fit', version: 2 }),
    'unsupported',
    /version 2.*Update/,
  ],
  ['a later function', () => withCalls([{ name: 'eval', args: ['1'] }]), 'unsupported', /function 'eval'/],
  ['a later model', () => withModel({ name: 'toString' }), 'unsupported', /model 'toString'/],
  [
    'another kind of file',
    () => withFields(files[0], { format: 'Partwise checkpoint' }),
    'file',
    /but a Partwise checkpoint/,
  ],
  ['a matrix', () => p.encodeMatrix(rows, { format: 'npy' }), 'file', /not a Partwise fit.*readMatrix/],
  ['an empty file', () => new Uint8Array(0), 'file', /empty/],
  ['a flipped bit', () => files[1].with(200, files[1][200] ^ 1), 'file', /'header.npy' fails its checksum/],
  ['a missing field', () => withFields(files[0], { terms: undefined }), 'file', /header.terms is missing/],
  ['a factor that contradicts the sizes', () => claiming([1, 2]), 'file', /W is 1 × 2/],
  ['an array that claims too much', () => claiming([1e6, 1e6]), 'file', /claims 8000000000000 bytes/],
  ['a billion views', () => withModel({ options: { rank: 2, views: 1e9 } }), 'file', /2 views/],
  ['deep nesting', () => withHeader(files[0], '['.repeat(1e6)), 'limit', /64 levels/],
  ['countless lists', () => withHeader(files[0], '[]'.repeat(2_000_001)), 'limit', /2000000 separate items/],
  ['calls that double', () => chain(60, (last) => [last, last]), 'limit', /written out/],
  ['an endless sum', () => chain(19_000, (last) => [last, 1]), 'limit', /together/],
  ['a call of itself', () => withCalls([{ name: 'T', args: [{ $call: 0 }] }]), 'file', /before it is made/],
])('%s is refused by name', async (_, make, code, pattern) => {
  const file = new File([await make()], 'kept.npz');
  await refusal(() => p.loadFit(file), code, /^Cannot load 'kept.npz'/, pattern);
});

test('fields of a later release are passed over', async () => {
  const loaded = await p.loadFit(withFields(files[1], { remark: { later: 'kind' } }));
  expect({ ...loaded }).toEqual({ ...fits[1] });
});
