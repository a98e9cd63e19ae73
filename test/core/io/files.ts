import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { expect, onTestFinished } from 'vitest';
import { type ErrorCode, PartwiseError } from '../../../core/base/errors.js';

export const text = (content: string): Uint8Array => new TextEncoder().encode(content);

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'partwise-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export async function expectRefusal(attempt: Promise<unknown>, code: ErrorCode, message: RegExp): Promise<void> {
  await expect(attempt).rejects.toBeInstanceOf(PartwiseError);
  await expect(attempt).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
}

const bytesOf = (values: ArrayBufferView): Buffer => Buffer.from(values.buffer);
const integers = (values: number[]): Buffer => element(5, bytesOf(Int32Array.from(values)));
const doubles = (values: number[]): Buffer => element(9, bytesOf(Float64Array.from(values)));

function element(type: number, body: Buffer): Buffer {
  const padding = Buffer.alloc(type === 15 ? 0 : -body.length & 7);
  return Buffer.concat([bytesOf(Uint32Array.of(type, body.length)), body, padding]);
}

type MatValue = (name: string) => Buffer;

function matArray(arrayClass: number, shape: number[], parts: Buffer[]): MatValue {
  const flags = element(6, bytesOf(Uint32Array.of(arrayClass, 0)));
  return (name) => element(14, Buffer.concat([flags, integers(shape), element(1, Buffer.from(name)), ...parts]));
}

/** Builders of MAT v5 files. Values are listed column by column. */
export const mat = {
  dense: (shape: number[], values: number[]): MatValue => matArray(6, shape, [doubles(values)]),
  sparse: (shape: number[], indices: number[], starts: number[], values: number[]): MatValue =>
    matArray(5, shape, [integers(indices), integers(starts), doubles(values)]),
  char: (content: string): MatValue => matArray(4, [1, content.length], [element(16, Buffer.from(content))]),
  cell: (items: MatValue[], shape = [1, items.length]): MatValue =>
    matArray(
      1,
      shape,
      items.map((item) => item('')),
    ),
  handle: (): MatValue => matArray(16, [1, 1], []),
  struct(fields: Record<string, MatValue>): MatValue {
    const names = Buffer.from(
      Object.keys(fields)
        .map((name) => name.padEnd(8, '\0'))
        .join(''),
    );
    return matArray(2, [1, 1], [integers([8]), element(1, names), ...Object.values(fields).map((field) => field(''))]);
  },
  file(variables: Record<string, MatValue>, change?: (array: Buffer) => Buffer): Buffer {
    const arrays = Object.entries(variables).map(([name, value]) => value(name));
    const header = Buffer.from(`${'MATLAB 5.0 MAT-file'.padEnd(124)}\0\x01IM`);
    return Buffer.concat([header, ...(change ? arrays.map(change) : arrays)]);
  },
  compressed: (array: Buffer): Buffer => element(15, deflateSync(array)),
};

export const views = {
  X: mat.cell([mat.dense([2, 2], [1, 3, 2, 4]), mat.sparse([2, 3], [1, 0], [0, 1, 1, 2], [5, 6])]),
  set: mat.struct({ y: mat.dense([2, 1], [7, 8]), note: mat.char('née') }),
};

/** The bytes of the HDF5 file that `fill` makes; with `matlab`, behind the header of MAT v7.3. */
export async function hdf5File(fill: (file: import('h5wasm').File) => void, matlab = false): Promise<Uint8Array> {
  const { File, ready } = await import('h5wasm');
  const { FS } = await ready;
  const file = new File('/made.h5', 'w', { libver: ['earliest', 'latest'] });
  fill(file);
  file.close();
  const bytes = FS.readFile('/made.h5');
  FS.unlink('/made.h5');
  return matlab ? Buffer.concat([Buffer.from('MATLAB 7.3 MAT-file'.padEnd(512)), bytes]) : bytes;
}
