import { PartwiseError } from '../../base/errors.js';
import { binaries, fragments } from './binaries.js';
import { compileRelaxed, tryCompile } from './relaxed.js';

export type Precision = keyof typeof binaries;

/** Addresses and sizes, in the order of the function of the same name in assembly/. */
type Kernel<Result = void> = (...operands: (number | boolean)[]) => Result;

export interface Kernels {
  readonly product: Kernel;
  readonly productScratch: Kernel<number>;
  readonly sparseProduct: Kernel;
  readonly sparseScratch: Kernel<number>;
  readonly sampledProduct: Kernel;
  readonly quotientProduct: Kernel;
  readonly gather: Kernel;
  readonly transpose: Kernel;
  readonly sweep: Kernel;
  readonly sweepScratch: Kernel<number>;
  readonly simplexSweep: Kernel;
  readonly columnSweep: Kernel;
  readonly constrainedScratch: Kernel<number>;
  readonly rowGrams: Kernel;
  readonly rowGramsScratch: Kernel<number>;
  readonly project: Kernel;
  readonly runChain: Kernel<number>;
  readonly updateSymmetric: Kernel;
  readonly updateGeneral: Kernel;
  readonly addWeightedRows: Kernel;
  readonly isWithin: Kernel<number>;
  readonly addValues: Kernel;
  readonly countOwners: Kernel;
  readonly scatterPositions: Kernel;
  readonly scatterValues: Kernel;
}

/** The bytes after the end of every matrix that a kernel may read and overwrite. */
export const spareBytes = 64;
/** The unit in which a WebAssembly memory is sized. */
export const pageBytes = 2 ** 16;

const modules: Partial<Record<Precision, WebAssembly.Module>> = {};

function decode(numbers: readonly number[]): Uint8Array<ArrayBuffer> {
  const text = numbers.map((number) => atob(fragments[number])).join('');
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

function compile(precision: Precision): WebAssembly.Module {
  const module = compileRelaxed(decode(binaries[precision].relaxed)) ?? tryCompile(decode(binaries[precision].plain));
  if (module) return module;
  throw new PartwiseError('backend', "This runtime has no WebAssembly SIMD. Update it, or pass { backend: 'cpu' }.");
}

/** The kernels at work on `memory`. All instances share one compiled module, and so its optimised code. */
export function instantiateKernels(precision: Precision, memory: WebAssembly.Memory): Kernels {
  modules[precision] ??= compile(precision);
  return new WebAssembly.Instance(modules[precision], { env: { memory } }).exports as unknown as Kernels;
}
