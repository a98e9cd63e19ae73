import { cellsOf, type Fused, type Op, type OpOf, type Sparsity } from '../compiler/lower/ops.js';
import type { Buffer, ChainCall, Engine, Pattern, SweepCall } from '../numeric/engines/engine.js';
import { operations } from '../numeric/kernels/operations.js';
import { DenseMatrix, transposeInto } from '../numeric/matrix/dense.js';
import { isAllFinite } from '../numeric/matrix/matrix.js';
import type { Floats, Positions } from '../numeric/matrix/sparse.js';
import { magnitudeChain } from './cancellation.js';
import type { Exchange } from './exchange.js';
import { magnitudesOn } from './magnitudes.js';

export interface Rounded {
  number: number;
  /** An estimate of the rounding error in `number`. */
  roundingError: number;
}

/** What the runtime keeps for one op. */
export interface Register extends Rounded {
  buffer: Buffer;
  /** A tag of the contents, which changes with them. */
  version: number;
  /** The versions of the op's slots when it last ran. */
  seen: number[] | undefined;
}

/** Where the values of constants come from. */
export interface Constants {
  /** For a `slot` that holds data or a parameter, or for `stored` values. */
  valuesOf(op: Op): ArrayLike<number>;
  patternOf(sparsity: Sparsity): Positions;
  /** Fills a buffer from data that lies on the engine's device already, if this does. */
  adopt?(engine: Engine, out: Buffer, op: Op): boolean;
}

export const epsilonOf = (engine: Engine): number => (engine.bytesPerValue === 4 ? 2 ** -24 : 2 ** -53);

/** Runs single ops on an engine. */
export class Executor {
  /** The rounding unit of the engine. */
  readonly epsilon: number;
  private readonly patterns = new Map<unknown, Pattern>();

  constructor(
    readonly engine: Engine,
    private readonly constants: Constants,
    private readonly exchange?: Exchange,
  ) {
    this.epsilon = epsilonOf(engine);
  }

  private pattern(sparsity: Sparsity, band?: Op['band']): Pattern {
    const { source } = sparsity;
    if (!this.patterns.has(source)) this.patterns.set(source, this.engine.pattern(this.constants.patternOf(sparsity)));
    const whole = this.patterns.get(source) as Pattern;
    return (band && this.engine.rowsOf?.(whole, ...band)) ?? whole;
  }

  /** Drops the pattern of a matrix whose cells have changed. */
  forget(source: unknown): void {
    this.patterns.delete(source);
  }

  download(op: Op, register: Register): DenseMatrix {
    if (!op.shape) return new DenseMatrix(1, 1, Float64Array.of(register.number));
    return new DenseMatrix(op.shape.rows, op.shape.columns, new Float64Array(this.engine.read(register.buffer)));
  }

  /** Computes `out` from the inputs' registers. `second` is where a fused op leaves its other result. */
  run(op: Op, out: Register, inputs: readonly Register[], second?: Register): void {
    const { engine } = this;
    const a = inputs[0]?.buffer;
    const b = inputs[1]?.buffer;
    switch (op.kind) {
      case 'slot':
      case 'stored':
        if (!op.shape) out.number = this.constants.valuesOf(op)[0];
        else if (!this.constants.adopt?.(engine, out.buffer, op)) engine.write(out.buffer, this.constants.valuesOf(op));
        break;
      case 'number':
        out.number = op.value;
        break;
      case 'cell':
        runScalar(op, out, inputs[0], inputs[1]);
        break;
      case 'map':
        engine.map(out.buffer, chainCall(op.fused, inputs));
        break;
      case 'reduce':
        if (op.reduction === 'rows' || op.reduction === 'columns')
          engine.reduceAxis(out.buffer, chainCall(op.fused, inputs), op.reduction);
        else this.reduce(op, op.reduction, chainCall(op.fused, inputs), out);
        break;
      case 'product':
        engine.product(out.buffer, a, b, op.form);
        break;
      case 'transpose':
        engine.transpose(out.buffer, a);
        break;
      case 'reshape':
        if (!op.swap) engine.copy(out.buffer, a);
        else if (engine.swapAxes) engine.swapAxes(out.buffer, a, op.swap);
        else engine.write(out.buffer, swapAxes(engine.read(a), op.swap));
        break;
      case 'sparseProduct':
        engine.sparseProduct(out.buffer, this.pattern(op.sparsity), a, b);
        break;
      case 'sampledProduct':
        engine.sampledProduct(out.buffer, this.pattern(op.sparsity), a, b, op.measure);
        break;
      case 'quotientProduct':
        engine.quotientProduct(
          out.buffer,
          (second as Register).buffer,
          this.pattern(op.sparsity),
          a,
          b,
          inputs[2].buffer,
        );
        break;
      case 'gather':
        engine.gather(out.buffer, this.pattern(op.sparsity), a);
        break;
      case 'scatter':
        engine.scatter(out.buffer, this.pattern(op.sparsity, op.band), a);
        break;
      case 'rowGrams':
        engine.rowGrams(out.buffer, a, b);
        break;
      case 'sparseRowGrams':
        engine.rowGrams(out.buffer, a, b, this.pattern(op.sparsity, op.band));
        break;
      case 'sweep':
      case 'rowSweep':
        this.sweep(op, out, inputs);
        break;
      case 'columnSweep': {
        const call = { ...quadraticOf(op, inputs), scales: operandAt(4, op, inputs), rowGrams: inputs[5]?.buffer };
        engine.columnSweep(out.buffer, { ...call, shape: op.set, sweeps: op.sweeps });
        break;
      }
      case 'project':
        engine.project(out.buffer, a, op.set);
        break;
      case 'call':
        this.call(op, out, inputs);
        break;
      default:
        op satisfies never;
    }
    this.finish(op, out);
  }

  /** Makes the exchange that completes a shard's result. */
  finish(op: Op, out: Register): void {
    if (this.exchange && (op.exchange === 'summed' || op.kind === 'call')) this.combine(op, out, this.exchange);
  }

  private sweep(op: OpOf<'sweep' | 'rowSweep'>, out: Register, inputs: readonly Register[]): void {
    const { engine, exchange } = this;
    const { lower, upper, sweeps } = op;
    const call = { ...quadraticOf(op, inputs), lower, upper, threshold: inputs[4].number, sweeps };
    const sweepRows = (only?: [number, number]): void =>
      op.kind === 'sweep'
        ? engine.sweep(out.buffer, { ...call, only, sweeps: Math.min(sweeps, inputs[5]?.number || Infinity) })
        : engine.rowSweep(out.buffer, { ...call, only, sumsToOne: op.sumsToOne, rowGrams: inputs[5]?.buffer });
    if (!op.divisible || !exchange?.allGather) {
      sweepRows();
      return;
    }
    const share = Math.ceil(call.start.rows / exchange.size);
    sweepRows([exchange.index * share, (exchange.index + 1) * share]);
    engine.write(out.buffer, exchange.allGather(engine.read(out.buffer), share * call.start.columns));
  }

  private reduce(op: Op, reduction: 'total' | 'largest', call: ChainCall, out: Register): void {
    this.setNumber(out, this.engine.reduce(call, reduction));
    const chain = reduction === 'total' ? magnitudeChain(call.chain) : undefined;
    if (!chain) return;
    // The cells' errors add up like a random walk.
    const measure = (): number =>
      (this.epsilon * this.engine.reduce({ ...call, chain }, 'total')) / Math.sqrt(call.rows * call.columns);
    const roundingError = magnitudesOn(this.engine).roundingErrorOf(op, out.number, measure);
    if (Number.isFinite(roundingError)) out.roundingError += roundingError;
  }

  /** A routine never sees a value that is not finite; the fit reports it, with the term that it reaches. */
  protected applyRoutine(op: OpOf<'call'>, matrices: readonly DenseMatrix[]): DenseMatrix | number {
    return matrices.every(isAllFinite) ? op.routine.run(matrices, this.epsilon) : Number.NaN;
  }

  /** Only the main thread has the routine. The others add zeros to its result. */
  protected resultOf(op: OpOf<'call'>, matrices: readonly DenseMatrix[]): DenseMatrix | number {
    return this.exchange?.index ? 0 : this.applyRoutine(op, matrices);
  }

  private call(op: OpOf<'call'>, out: Register, inputs: readonly Register[]): void {
    const matrices = op.inputs.map((input, index) => this.download(input, inputs[index]));
    const result = this.resultOf(op, matrices);
    if (op.shape)
      this.engine.write(
        out.buffer,
        typeof result === 'number' ? new Float64Array(cellsOf(op)).fill(result) : result.data,
      );
    else this.setNumber(out, typeof result === 'number' ? result : result.data[0]);
  }

  protected combine(op: Op, out: Register, exchange: Exchange): void {
    const reduction = op.kind === 'reduce' && op.reduction === 'largest' ? 'largest' : 'total';
    if (op.shape) this.engine.write(out.buffer, exchange.allReduce(this.engine.read(out.buffer), reduction));
    else this.setNumber(out, exchange.allReduce(Float64Array.of(out.number), reduction)[0]);
  }

  private setNumber(out: Register, value: number): void {
    out.number = value;
    out.roundingError = this.epsilon * Math.abs(value);
  }
}

const operandAt = (at: number, op: Op, inputs: readonly Register[]): Buffer | number =>
  op.inputs[at].shape ? inputs[at].buffer : inputs[at].number;

/** What all sweeps read. */
function quadraticOf(op: Op, inputs: readonly Register[]): Pick<SweepCall, 'start' | 'gram' | 'linear' | 'diagonal'> {
  const [start, gram, linear] = inputs.map((input) => input.buffer);
  return { start, gram, linear, diagonal: operandAt(3, op, inputs) };
}

export function chainCall({ chain, matrices, grid }: Fused, inputs: readonly Register[]): ChainCall {
  const buffers = inputs.slice(0, matrices).map((input) => input.buffer);
  const scalars = inputs.slice(matrices).map((input) => input.number);
  return { chain, rows: grid.rows, columns: grid.columns, inputs: buffers, scalars };
}

/** A difference quotient takes a step of this many rounding errors, so that it does not itself round away. */
const PROBE = 16;

const errorFrom = (change: number): number => (Number.isFinite(change) ? Math.abs(change) / PROBE : 0);

/** Propagates rounding errors to first order: |∂f/∂a| δa + |∂f/∂b| δb, by finite differences. */
export function runScalar({ operation }: OpOf<'cell'>, out: Rounded, first: Rounded, second?: Rounded): void {
  const apply = operations[operation].value;
  const a = first.number;
  const b = second?.number ?? 0;
  const result = apply(a, b);
  out.number = result;
  out.roundingError = Number.EPSILON * Math.abs(result);
  if (first.roundingError > 0) out.roundingError += errorFrom(apply(a + PROBE * first.roundingError, b) - result);
  if (second && second.roundingError > 0)
    out.roundingError += errorFrom(apply(a, b + PROBE * second.roundingError) - result);
}

function swapAxes(values: Floats, [slow, fast]: readonly [number, number]): Float64Array {
  const result = new Float64Array(values.length);
  const width = slow * fast;
  for (let start = 0; start < values.length; start += width)
    transposeInto(result.subarray(start, start + width), values.subarray(start, start + width), slow, fast);
  return result;
}
