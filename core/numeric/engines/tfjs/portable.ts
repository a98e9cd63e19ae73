// Our kernels in plain JavaScript, which serve any backend that has no faster form of them.
import { operations } from '../../kernels/operations.js';
import { DenseMatrix } from '../../matrix/dense.js';
import { isAllFinite } from '../../matrix/matrix.js';
import type { Buffer, ChainCall, Pattern } from '../engine.js';
import * as host from '../host-kernels.js';
import * as lines from '../host-lines.js';
import type { KernelBackend } from './devices.js';
import { cellsOn, type Implementation, type Kernels, splitSum, tensorOn } from './operands.js';

interface HostBuffer extends Buffer {
  readonly cells: Float32Array;
}

const read = (buffer: Buffer): Float32Array => (buffer as HostBuffer).cells;
const positions = (pattern: Pattern) => pattern as Pattern & host.Positions;

/** A chain works through its grid in pieces of this many cells, one operation at a time. */
const PIECE = 1024;

function runChain(out: Float32Array, { chain, rows, columns, inputs, scalars }: ChainCall): Float32Array {
  const size = rows * columns;
  const values = chain.map(() => new Float32Array(Math.min(size, PIECE)));
  for (let first = 0; first < size; first += PIECE) {
    const count = Math.min(PIECE, size - first);
    chain.forEach((step, position) => {
      const own = values[position];
      if (step.op === 'scalar') own.fill(scalars[step.index]);
      else if (step.op === 'input') {
        const [cells, isRow] = [read(inputs[step.index]), inputs[step.index].rows === 1];
        if (cells.length === size) own.set(cells.subarray(first, first + count));
        else
          for (let at = 0; at < count; at++)
            own[at] = cells[isRow ? (first + at) % cells.length : Math.floor((first + at) / columns)];
      } else {
        const [apply, a, b] = [operations[step.op].value, values[step.a], values['b' in step ? step.b : step.a]];
        for (let at = 0; at < count; at++) own[at] = apply(a[at], b[at]);
      }
    });
    out.set(values[chain.length - 1].subarray(0, count), first);
  }
  return out;
}

const cellsOf = (call: ChainCall): Float32Array => runChain(new Float32Array(call.rows * call.columns), call);

const toMatrix = (input: Buffer | number): DenseMatrix =>
  typeof input === 'number'
    ? new DenseMatrix(1, 1, Float64Array.of(input))
    : new DenseMatrix(input.rows, input.columns, new Float64Array(read(input)));

const kernels: Kernels = {
  map: (out, call) => runChain(read(out), call),
  reduceInto: (out, call, reduction) => read(out).set(splitSum(host.reduce(cellsOf(call), reduction))),
  reduceAxis: (out, call, reduction) => read(out).set(host.sumAxis(cellsOf(call), call, reduction)),
  sparseProduct: (out, on, values, b) => host.sparseProduct(read(out), positions(on), read(values), read(b), b.columns),
  sampledProduct: (out, on, a, b, measure) =>
    host.sampledProduct(read(out), positions(on), read(a), read(b), b.columns, measure),
  quotientProduct(out, sampled, on, values, a, b) {
    kernels.sampledProduct(sampled, on, a, b, 'dot');
    host.sparseProduct(read(out), positions(on), host.quotients(read(values), read(sampled)), read(b), b.columns);
  },
  gather: (out, on, a) => host.gather(read(out), positions(on), read(a), a),
  scatter: (out, on, values) => host.scatter(read(out), positions(on), read(values)),
  sweep: (out, call) => lines.rowSweep(read(out), { ...call, sumsToOne: false }, read),
  rowSweep: (out, call) => lines.rowSweep(read(out), call, read),
  columnSweep: (out, call) => lines.columnSweep(read(out), call, read),
  project: (out, a, set) => lines.project(read(out), read(a), a, set),
  rowGrams: (out, weights, basis, on) =>
    lines.rowGrams(read(out), read(weights), read(basis), basis.columns, on && positions(on)),
  routine(out, { run }, inputs) {
    const matrices = inputs.map(toMatrix);
    if (matrices.every(isAllFinite)) read(out).set((run(matrices, 2 ** -24) as DenseMatrix).data);
    else read(out).fill(Number.NaN);
  },
};

export const portableOn = (backend: KernelBackend): Implementation<HostBuffer> => ({
  kernels,
  input: (tensor) => ({ rows: tensor.shape[0], columns: tensor.shape[1], cells: cellsOn(backend, tensor) }),
  pattern: (pattern) => ({
    ...pattern,
    rowStarts: cellsOn<Int32Array>(backend, pattern.rowStarts),
    columnIndices: cellsOn<Int32Array>(backend, pattern.columnIndices),
  }),
  output: (rows, columns) => ({ rows, columns, cells: new Float32Array(rows * columns) }),
  tensorOf: (output) => tensorOn(backend, output, output.cells),
});
