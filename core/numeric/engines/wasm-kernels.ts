// The SIMD kernels as kernels of tfjs's wasm backend: tf.engine().runKernel('PartwiseProduct', { a, b }, { form }).
// Matrices are float32 tensors of rank 2, and a pattern is the int32 tensors `rowStarts` and `columnIndices`.

import { spareBytes } from '../kernels/module.js';
import type { ChainCall, SweepCall } from './engine.js';
import { outOfMemory } from './heap.js';
import { type HeapBuffer, type HeapPattern, SimdEngine } from './simd.js';
import type { KernelFunc, TensorInfo, Tfjs } from './tfjs.js';
import { heapOf, type WasmBackend } from './wasm-heap.js';

type Attributes = Omit<ChainCall, 'inputs'> &
  Omit<SweepCall, 'start' | 'gram' | 'linear'> & {
    readonly form: 'ab' | 'atb' | 'abt';
    readonly measure: 'dot' | 'distance';
  };

type Definition = (
  engine: SimdEngine,
  inputs: Record<string, HeapBuffer>,
  attributes: Attributes,
  output: (rows: number, columns: number) => HeapBuffer,
) => void;

const patternOf = ({ rowStarts, columnIndices, b }: Record<string, HeapBuffer>): HeapPattern => ({
  rows: rowStarts.rows - 1,
  columns: b.rows,
  entries: columnIndices.rows,
  starts: rowStarts.address,
  indices: columnIndices.address,
});

const definitions: Record<string, Definition> = {
  PartwiseProduct: (engine, { a, b }, { form }, output) =>
    engine.product(output(form === 'atb' ? a.columns : a.rows, form === 'abt' ? b.rows : b.columns), a, b, form),
  PartwiseSparseProduct: (engine, inputs, _, output) => {
    const pattern = patternOf(inputs);
    engine.sparseProduct(output(pattern.rows, inputs.b.columns), pattern, inputs.values, inputs.b);
  },
  PartwiseSampledProduct: (engine, inputs, { measure }, output) =>
    engine.sampledProduct(output(inputs.columnIndices.rows, 1), patternOf(inputs), inputs.a, inputs.b, measure),
  PartwiseQuotientProduct: (engine, inputs, _, output) => {
    const { values, a, b } = inputs;
    engine.quotientProduct(output(a.rows, b.columns), output(values.rows, 1), patternOf(inputs), values, a, b);
  },
  PartwiseMap: (engine, inputs, attributes, output) =>
    engine.map(output(attributes.rows, attributes.columns), { ...attributes, inputs: Object.values(inputs) }),
  PartwiseSweep: (engine, { start, gram, linear, diagonal }, attributes, output) =>
    engine.sweep(output(start.rows, start.columns), {
      ...attributes,
      start,
      gram,
      linear,
      diagonal: diagonal ?? attributes.diagonal,
    }),
};

function toKernel(definition: Definition): KernelFunc {
  return ({ inputs, attrs, backend: instance }) => {
    const backend = instance as WasmBackend;
    const heap = heapOf(backend);
    const buffers: Record<string, HeapBuffer> = {};
    for (const [name, tensor] of Object.entries(inputs)) {
      const { shape, dataId } = tensor as TensorInfo;
      buffers[name] = { rows: shape[0] ?? 1, columns: shape[1] ?? 1, address: backend.getMemoryOffset(dataId) };
    }
    const outputs: TensorInfo[] = [];
    const engine = new SimdEngine('wasm', heap);
    try {
      definition(engine, buffers, attrs as unknown as Attributes, (rows, columns) => {
        const address = heap.reserve(4 * rows * columns + spareBytes);
        if (address === 0) throw outOfMemory('wasm', 4 * rows * columns, heap.available());
        outputs.push(backend.makeOutput([rows, columns], 'float32', address));
        return { rows, columns, address };
      });
    } catch (error) {
      for (const { dataId } of outputs) backend.disposeData(dataId);
      throw error;
    } finally {
      engine.dispose();
    }
    return outputs.length === 1 ? outputs[0] : outputs;
  };
}

export function registerKernels(tf: Tfjs): void {
  for (const [kernelName, definition] of Object.entries(definitions)) {
    if (!tf.getKernel(kernelName, 'wasm'))
      tf.registerKernel({ kernelName, backendName: 'wasm', kernelFunc: toKernel(definition) });
  }
}
