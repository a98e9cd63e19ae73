// A user's tensor as a matrix whose cells stay on the device.
import { isRecord } from '../../../base/checks.js';
import { PartwiseError } from '../../../base/errors.js';
import type { Chain } from '../../kernels/operations.js';
import { DenseMatrix } from '../../matrix/dense.js';
import { type Resident, residents } from '../../matrix/resident.js';
import type { Buffer, ChainCall } from '../engine.js';
import type { Device, Tensor } from './devices.js';
import { TfjsEngine } from './engine.js';
import { isLocal, type TensorBuffer } from './memory.js';
import { cellsOn } from './operands.js';

const SCALARS = [-1, 0];

/** At positions 0 to 6: x, −1, 0, |x|, the mask |x| > −1 that is 0 at NaN, the mask |x| > 0, and x with 0 for NaN. */
const PARTS: Chain = [
  { op: 'input', index: 0 },
  { op: 'scalar', index: 0 },
  { op: 'scalar', index: 1 },
  { op: 'abs', a: 0 },
  { op: 'greater', a: 3, b: 1 },
  { op: 'greater', a: 3, b: 2 },
  { op: 'multiply', a: 4, b: 0 },
];

const chains = {
  mask: PARTS.slice(0, 5),
  values: PARTS,
  magnitude: [...PARTS, { op: 'abs', a: 6 }],
  negated: [...PARTS, { op: 'multiply', a: 6, b: 1 }],
  minusMask: [...PARTS, { op: 'multiply', a: 4, b: 1 }],
  isZero: [...PARTS, { op: 'subtract', a: 4, b: 5 }],
  reciprocal: [...PARTS, { op: 'divide', a: 5, b: 3 }],
} satisfies Record<string, Chain>;

const over = (cells: Buffer, name: keyof typeof chains): ChainCall => ({
  chain: chains[name],
  rows: cells.rows,
  columns: cells.columns,
  inputs: [cells],
  scalars: SCALARS,
});

function once<Value>(compute: () => Value): () => Value {
  let known: { value: Value } | undefined;
  return () => {
    known ??= { value: compute() };
    return known.value;
  };
}

/** Puts a matrix into a new buffer of an engine. */
type Load = (engine: TfjsEngine) => TensorBuffer;

const PRODUCT: Chain = [
  { op: 'input', index: 0 },
  { op: 'input', index: 1 },
  { op: 'multiply', a: 0, b: 1 },
];

class ResidentTensor implements Resident {
  /** `kept` are the cells, if the host has them. */
  constructor(
    private readonly device: Device,
    readonly tensor: Tensor,
    private readonly load: Load,
    private readonly kept?: Float32Array,
  ) {}

  toMatrix(): DenseMatrix {
    const [rows, columns] = this.tensor.shape.map((size) => ({ value: size, enumerable: true }));
    const matrix = Object.create(DenseMatrix.prototype, { rows, columns, data: { get: this.cells, enumerable: true } });
    residents.set(matrix, this);
    return matrix;
  }

  private inspect<Result>(look: (engine: TfjsEngine, cells: TensorBuffer) => Result): Result {
    const engine = new TfjsEngine('tfjs', this.device);
    try {
      return look(engine, this.load(engine));
    } finally {
      engine.dispose();
    }
  }

  /** The largest cell of each chain, in one read. */
  private largest(...names: (keyof typeof chains)[]): number[] {
    return this.inspect((engine, cells) => {
      const pairs = names.map(() => engine.allocate(1, 2));
      for (const [at, name] of names.entries()) engine.reduceInto(pairs[at], over(cells, name), 'largest');
      engine.remote?.fetchNow(pairs);
      return pairs.map((pair) => engine.read(pair)[0]);
    });
  }

  readonly cells = once(
    () => new Float64Array(this.kept ?? this.inspect((engine, cells) => engine.read(cells).slice())),
  );

  readonly range = once(() => {
    const [high, negated, minusMask] = this.largest('values', 'negated', 'minusMask');
    return { low: Math.min(0, -negated), high: Math.max(0, high), hasNaN: minusMask === 0 };
  });

  private readonly nearZero = once(() => this.largest('isZero', 'reciprocal'));

  leastMagnitude(countsZeros: boolean): number {
    const [hasZero, reciprocal] = this.nearZero();
    return (countsZeros && hasZero) || reciprocal === 0 ? 0 : 1 / reciprocal;
  }

  lineTotals(axis: number): DenseMatrix {
    return this.inspect((engine, cells) => {
      const totals = (['magnitude', 'mask'] as const).map((name) => {
        const sums = engine.allocate(this.tensor.shape[axis], 1);
        engine.reduceAxis(sums, over(cells, name), axis === 0 ? 'rows' : 'columns');
        return sums;
      });
      engine.remote?.fetchNow(totals);
      const columns = totals.map((sums) => engine.read(sums));
      return DenseMatrix.from(columns[0].length, 2, (line, j) => columns[j][line]);
    });
  }

  scaled(axis: number, factors: Float64Array): DenseMatrix {
    return new ResidentTensor(this.device, this.tensor, (engine) => {
      const cells = this.load(engine);
      const { rows, columns } = cells;
      const [scales, out] = [
        axis === 0 ? engine.allocate(rows, 1) : engine.allocate(1, columns),
        engine.allocate(rows, columns),
      ];
      engine.write(scales, factors);
      engine.map(out, { chain: PRODUCT, rows, columns, inputs: [cells, scales], scalars: [] });
      for (const buffer of [cells, scales]) engine.release(buffer);
      return out;
    }).toMatrix();
  }

  copyTo(engine: TfjsEngine, out: TensorBuffer, what: 'values' | 'mask', transposed: boolean): void {
    const cells = this.load(engine);
    const mapped = engine.allocate(cells.rows, cells.columns);
    if (what === 'values' && !this.range().hasNaN) engine.copy(mapped, cells);
    else engine.map(mapped, over(cells, what));
    if (transposed) engine.transpose(out, mapped);
    else engine.copy(out, mapped);
    for (const buffer of [cells, mapped]) engine.release(buffer);
  }
}

export const isTensor = (value: unknown): value is Tensor =>
  typeof value === 'object' && value !== null && 'dataId' in value;

/** A tensor with two axes as a matrix. Anything else is left for `toMatrix` to read or to refuse. */
export function asResident<Given>(device: Device, name: string, value: Given, keeps = true): Given | DenseMatrix {
  if (!isTensor(value) || value.isDisposed || value.rank !== 2 || value.size === 0) return value;
  if (value.dtype === 'string' || value.dtype === 'complex64')
    throw new PartwiseError('value', `${name} is a tensor of type ${value.dtype}. Give real numbers.`);
  // Where the backend's memory is the process's own the cells are kept, so that a fit outlives the tensor.
  const kept =
    keeps && isLocal(device) ? new Float32Array(cellsOn(device.activation.backendInstance, value)) : undefined;
  const load: Load = (engine) => {
    const cells = engine.allocate(value.shape[0], value.shape[1] as number);
    if (!value.isDisposed) engine.adopt(cells, value);
    else if (kept) engine.write(cells, kept);
    else
      throw new PartwiseError(
        'value',
        `${name} is a tensor that was disposed, and its cells never left the GPU. Keep it for as long as you use the fit, or give its values as an array.`,
      );
    return cells;
  };
  return new ResidentTensor(device, value, load, kept).toMatrix();
}

/** One tensor, a list of views, or values by name, with each tensor as a matrix. */
export function withResidentTensors<Given>(device: Device, given: Given): Given {
  if (Array.isArray(given) && given.some(isTensor))
    return given.map((view, at) => asResident(device, `X${at + 1}`, view)) as Given;
  if (!isRecord(given)) return asResident(device, 'X', given) as Given;
  return Object.fromEntries(
    Object.entries(given).map(([name, value]) => [name, asResident(device, name, value)]),
  ) as Given;
}
