import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PartwiseError } from '../../../core/base/errors.js';
import { encodeNpy } from '../../../core/io/binary/npy.js';
import { encodeNpz } from '../../../core/io/binary/npz.js';
import { type ReadOptions, readLabels, readMatrices, readMatrix } from '../../../core/io/index.js';
import { expectRefusal, hdf5File, mat, text, views } from './files.js';

const vector = (...values: number[]) => ({ shape: [values.length], data: Int32Array.from(values) });
const csr = {
  format: { shape: [], data: ['csr'] },
  shape: vector(2, 3),
  data: vector(5, 6),
  indices: vector(2, 0),
  indptr: vector(0, 1, 2),
};
const market = '%%MatrixMarket matrix';
const table = 'Title\n# note\nid;"a";b\nx;1,5;2\n"y";NA;4e2\n';

/** A checksum covers the values of those marked `checked`, so a change must not give another matrix. */
const samples: Record<string, { bytes: Uint8Array; options?: ReadOptions; checked?: boolean }> = {
  mat: { bytes: mat.file(views), options: { variable: 'X{2}' } },
  'compressed mat': { bytes: mat.file(views, mat.compressed), options: { variable: 'X{2}' }, checked: true },
  npy: { bytes: encodeNpy({ shape: [2, 2], data: Float64Array.of(1, 2, 3, 4) }) },
  npz: { bytes: await encodeNpz(csr), checked: true },
  hdf5: {
    bytes: await hdf5File((root) =>
      root.create_dataset({ name: 'X', data: [1, 2, 3, 4], shape: [2, 2], chunks: [1, 2], compression: 'gzip' }),
    ),
  },
  coordinates: { bytes: text(`${market} coordinate real symmetric\n3 3 2\n2 1 1.5\n3 3 2\n`) },
  array: { bytes: text(`${market} array real skew-symmetric\n3 3\n1\n2\n3\n`) },
  table: { bytes: text(table) },
  'plain table': { bytes: text(',a,b\n0,1,2\n1,3,4\n') },
  gzip: { bytes: gzipSync(table), checked: true },
  'utf-16': { bytes: Buffer.from(`\ufeff${table}`, 'utf16le') },
  edges: { bytes: text('from,to,w\na,b,1\nb,c,2.5\n'), options: { format: 'edges' } },
  gml: { bytes: text('graph [ node [ id 0 label "a" gt 1 ] node [ id 1 gt 2 ] edge [ source 0 target 1 ] ]') },
};

function refusalOnly(error: unknown): undefined {
  if (!(error instanceof PartwiseError)) throw error;
}

test.each(Object.keys(samples))(
  '%s, cut or corrupted, gives a value or a PartwiseError and prints nothing',
  async (name) => {
    const { bytes, options, checked } = samples[name];
    const original = (await readMatrix(bytes, options)).to2DArray();
    const printing = vi.spyOn(process.stderr, 'write');
    onTestFinished(() => printing.mockRestore());
    const place = fc.noBias(fc.nat(bytes.length - 1));
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 255, ...text('\n",; 9#')));
    const survives = fc.asyncProperty(
      fc.array(fc.tuple(place, byte), { maxLength: 4 }),
      fc.option(place, { freq: 2 }),
      async (changes, cut) => {
        const damaged = Uint8Array.from(bytes);
        for (const [position, value] of changes) damaged[position] = value;
        const source = damaged.subarray(0, cut ?? undefined);
        const matrix = await readMatrix(source, options).catch(refusalOnly);
        if (matrix && checked && source.length > 20 && source[0] === bytes[0] && source[1] === bytes[1])
          expect(matrix.to2DArray()).toEqual(original);
        await readMatrices(source).catch(refusalOnly);
        await readLabels(source).catch(refusalOnly);
      },
    );
    await fc.assert(survives, { numRuns: 150 * Number(process.env.RUNS ?? 1) });
    expect(printing).not.toHaveBeenCalled();
  },
);

function claimingGigabyte(array: Buffer): Buffer {
  array.writeUInt32LE(2 ** 30, 4);
  return mat.compressed(array);
}

let nested = mat.dense([1, 1], [1]);
for (let depth = 0; depth < 65; depth++) nested = mat.cell([nested]);

test.each<[string, Uint8Array, 'file' | 'limit', RegExp]>([
  [
    'npy shape',
    encodeNpy({ shape: [1e6, 1e6], data: Float64Array.of(1) }),
    'file',
    /claims 8000000000000 bytes where 8/,
  ],
  ['MAT shape', mat.file({ X: mat.dense([1e6, 1e6], [1]) }), 'file', /comes with 8 bytes/],
  ['MAT cell count', mat.file({ X: mat.cell([], [1e6, 1e3]) }), 'file', /claims 1000000000 items/],
  ['MAT unpacked size', mat.file({ X: mat.dense([1, 1], [1]) }, claimingGigabyte), 'file', /claim to hold/],
  ['MAT sparse index', mat.file({ X: mat.sparse([2, 1], [2], [0, 1], [1]) }), 'file', /index 2/],
  ['MAT sparse side', mat.file({ X: mat.sparse([2e9, 1], [], [0, 0], []) }), 'limit', /rows or columns/],
  ['MAT nesting', mat.file({ X: nested }), 'limit', /64 levels/],
  ['entry count', text(`${market} coordinate real general\n9 9 999999999999\n1 1 1`), 'file', /declares 999999999999/],
  ['array size', text(`${market} array real general\n99999 99999\n1`), 'file', /declares/],
  ['sparse side', text(`${market} coordinate real general\n2000000000 1 0`), 'limit', /rows or columns/],
  ['GML nesting', text('graph [ '.repeat(1e5)), 'limit', /64 levels/],
])('an outsize %s is refused', (_, bytes, code, message) => expectRefusal(readMatrix(bytes), code, message));

test('links that form a cycle in an HDF5 file are refused', async () => {
  const bytes = await hdf5File((root) => root.create_group('a').create_soft_link('/a', 'again'));
  await expect(readMatrix(bytes)).rejects.toBeInstanceOf(PartwiseError);
});
