import type { Dataset, File, Group, Metadata } from 'h5wasm';
import { PartwiseError } from '../../base/errors.js';
import { utf8 } from '../common/bytes.js';
import { checkLimit, damaged } from '../common/limits.js';
import { decodeNumbers, isNumberType, type NumberType } from './arrays.js';

type Library = typeof import('h5wasm');

export const typeClasses = { integer: 0, float: 1, string: 3, compound: 6, reference: 7, enumeration: 8 } as const;

/** An open HDF5 file. Every call into the library goes through `guard`. */
export interface Hdf5File {
  readonly root: Group;
  guard<Result>(action: () => Result): Result;
  /** Refuses a dataset that claims more than a file of this size can hold. */
  checkSize(dataset: Dataset): void;
  numbers(dataset: Dataset): ArrayLike<number>;
  close(): void;
}

async function loadLibrary(): Promise<Library> {
  try {
    const library = await import('h5wasm');
    await library.ready;
    return library;
  } catch (cause) {
    const advice = "Run `npm install h5wasm`, or save it from MATLAB with '-v7'.";
    throw new PartwiseError('unsupported', `it is HDF5 (or MAT v7.3), which needs the package h5wasm. ${advice}`, {
      cause,
    });
  }
}

export function numberTypeOf({ type, size, signed, enum_type }: Metadata): NumberType | undefined {
  const whole = type === typeClasses.integer || enum_type !== undefined;
  const name = `${type === typeClasses.float ? 'f' : whole ? (signed ? 'i' : 'u') : ''}${size}`;
  return isNumberType(name) ? name : undefined;
}

function fault(cause: unknown): PartwiseError {
  if (cause instanceof PartwiseError) return cause;
  if (cause instanceof WebAssembly.RuntimeError) {
    return damaged('it crashed the HDF5 library, which may need a restart of the program', cause);
  }
  const report = String((cause as Error | undefined)?.message ?? cause);
  if (!/filter.* not registered/i.test(report)) return damaged('the HDF5 library cannot make sense of it', cause);
  return new PartwiseError('unsupported', 'it is compressed by a plug-in of HDF5. Save it with gzip compression.', {
    cause,
  });
}

/**
 * The library prints its errors and goes on with whatever is in the buffer, so its error stream is borrowed for the
 * call. Its throwing handler is no use: each throw skips the C code's clean-up and loses a part of the stack for good.
 */
function catchingReports<Result>(module: Library['Module'], action: () => Result): Result {
  const stream = (module.FS as unknown as { getStream(descriptor: number): { stream_ops: object } }).getStream(2);
  const operations = stream.stream_ops;
  let report = '';
  function write(_: unknown, heap: Int8Array, offset: number, length: number): number {
    if (report.length < 1 << 16) report += utf8(new Uint8Array(heap.subarray(offset, offset + length)));
    return length;
  }
  stream.stream_ops = { ...operations, write };
  try {
    const result = action();
    if (report === '') return result;
  } catch (cause) {
    if (report === '') throw fault(cause);
  } finally {
    stream.stream_ops = operations;
  }
  throw fault(new Error(report));
}

/** Opens a copy of the bytes in the library's own file system, which lies in memory. */
export async function openHdf5(bytes: Uint8Array): Promise<Hdf5File> {
  const library = await loadLibrary();
  const module = await library.ready;
  const path = `/partwise-${crypto.getRandomValues(new Uint32Array(2)).join('-')}`;
  let file: File | undefined;
  const guard = <Result>(action: () => Result): Result => catchingReports(module, action);

  function checkSize({ metadata: { size, shape } }: Dataset): void {
    const length = (shape ?? []).reduce((product, side) => product * side, size);
    // Parts that were never written take no room, so small datasets get the benefit of the doubt.
    if (length > 1100 * bytes.length + 2 ** 26)
      throw damaged(`a dataset claims ${length} bytes in a file of ${bytes.length}`);
    checkLimit('bytes', length);
  }

  // The bytes come out little-endian. `dataset.value` would refuse half precision and box every boolean.
  function numbers(dataset: Dataset): ArrayLike<number> {
    const { metadata } = dataset;
    const type = numberTypeOf(metadata);
    if (!type) throw damaged(`'${dataset.path}' does not hold numbers`);
    checkSize(dataset);
    const length = metadata.size * metadata.total_size;
    const address = module._malloc(length + 1) >>> 0;
    if (address === 0) throw new PartwiseError('limit', `'${dataset.path}' does not fit in memory. Save it in parts.`);
    try {
      module.get_dataset_data(dataset.file_id, dataset.path, null, null, null, BigInt(address));
      return decodeNumbers(module.HEAPU8.slice(address, address + length), type, true);
    } finally {
      module._free(address);
    }
  }

  function close(): void {
    try {
      guard(() => file?.close());
    } finally {
      module.FS.unlink(path);
    }
  }

  module.FS.writeFile(path, bytes);
  try {
    file = guard(() => new library.File(path, 'r'));
  } catch (error) {
    close();
    throw error;
  }
  return { root: file, guard, checkSize, numbers: (dataset) => guard(() => numbers(dataset)), close };
}
