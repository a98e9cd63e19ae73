// Our kernels as shaders, for tfjs's WebGL and WebGPU backends.
import { PartwiseError } from '../../../../base/errors.js';
import type { Buffer, ChainCall, Pattern, RowSweepCall } from '../../engine.js';
import type { KernelBackend, TensorInfo } from '../devices.js';
import type { Implementation, Kernels, TensorPattern } from '../operands.js';
import { map, reduce, type TensorChain } from './chains.js';
import { project } from './lines.js';
import { Gpu } from './program.js';
import { routines } from './routines.js';
import { gather, rowGrams, sampledProduct, scatter, sparseProduct } from './sparse.js';
import { columnSweep, type Quadratic, rowSweep } from './sweeps.js';

interface GpuBuffer extends Buffer {
  tensor?: TensorInfo;
}

const of = (buffer: GpuBuffer): TensorInfo => buffer.tensor as TensorInfo;
const operand = (value: Buffer | number): TensorInfo | number => (typeof value === 'number' ? value : of(value));
const on = (pattern: Pattern) => pattern as TensorPattern;
const chainOf = (call: ChainCall): TensorChain => ({ ...call, inputs: call.inputs.map(of) });

function put(out: GpuBuffer, tensor: TensorInfo): void {
  out.tensor = tensor;
}

const quadraticOf = (call: Pick<RowSweepCall, 'start' | 'gram' | 'linear' | 'diagonal' | 'rowGrams'>): Quadratic => ({
  start: of(call.start),
  gram: of(call.gram),
  linear: of(call.linear),
  diagonal: operand(call.diagonal),
  own: operand(call.rowGrams ?? 0),
});

const kernelsOn = (gpu: Gpu): Kernels => ({
  map: (out, call) => put(out, map(gpu, chainOf(call))),
  reduceInto: (out, call, reduction) => put(out, reduce(gpu, chainOf(call), reduction)),
  reduceAxis: (out, call, reduction) => put(out, reduce(gpu, chainOf(call), reduction)),
  sparseProduct: (out, pattern, values, b) => put(out, sparseProduct(gpu, on(pattern), of(values), of(b))),
  sampledProduct: (out, pattern, a, b, measure) => put(out, sampledProduct(gpu, on(pattern), of(a), of(b), measure)),
  quotientProduct(out, sampled, pattern, values, a, b) {
    put(sampled, sampledProduct(gpu, on(pattern), of(a), of(b), 'dot'));
    put(out, sparseProduct(gpu, on(pattern), of(values), of(b), of(sampled)));
  },
  gather: (out, pattern, a) => put(out, gather(gpu, on(pattern), of(a))),
  scatter: (out, pattern, values) => put(out, scatter(gpu, on(pattern), of(values))),
  sweep: (out, call) => put(out, rowSweep(gpu, quadraticOf(call), { ...call, sumsToOne: false })),
  rowSweep: (out, call) => put(out, rowSweep(gpu, quadraticOf(call), call)),
  columnSweep: (out, call) => put(out, columnSweep(gpu, quadraticOf(call), operand(call.scales), call)),
  project: (out, a, set) => put(out, project(gpu, of(a), set)),
  rowGrams: (out, weights, basis, pattern) => put(out, rowGrams(gpu, of(weights), of(basis), pattern && on(pattern))),
  routine: (out, { name, attributes }, [first, ...others]) =>
    put(out, routines[name](gpu, [of(first as Buffer), ...others.map(operand)], attributes as never)),
});

/** WebGL holds integers as float32. */
const MOST_EXACT = 2 ** 24;

export function shadersOn(name: 'webgl' | 'webgpu', backend: KernelBackend): Implementation<GpuBuffer> {
  const gpu = new Gpu(name, backend);
  return {
    kernels: kernelsOn(gpu),
    input: (tensor) => ({ rows: tensor.shape[0], columns: tensor.shape[1], tensor }),
    pattern(pattern) {
      if (name === 'webgpu' || Math.max(pattern.entries, pattern.columns) <= MOST_EXACT) return pattern;
      throw new PartwiseError(
        'memory',
        `A sparse matrix with ${pattern.entries} entries in ${pattern.columns} columns is too large for WebGL, which counts up to ${MOST_EXACT}. Pass { backend: 'wasm' }.`,
      );
    },
    output: (rows, columns) => ({ rows, columns }),
    tensorOf: (output) => gpu.keep(of(output)),
    endCall: () => gpu.release(),
  };
}
