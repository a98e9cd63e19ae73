import { isMutableSlot, type Op } from '../compiler/lower/ops.js';
import type { Buffer, Engine } from '../numeric/engines/engine.js';
import { DenseMatrix } from '../numeric/matrix/dense.js';
import type { Floats } from '../numeric/matrix/sparse.js';
import { Bands } from './bands.js';
import type { Exchange } from './exchange.js';
import { type Constants, Executor, type Register } from './execute.js';

/** A number with an estimate of its rounding error. */
export interface Measurement {
  readonly value: number;
  readonly roundingError: number;
}

/** Holds the values of a program's ops, in one engine or spread over several. */
export interface Runner {
  /** Has the op been given memory? */
  holds(op: Op): boolean;
  /** Announces that a fused op computes another on the way. */
  fuse(op: Op): void;
  measure(op: Op): Measurement;
  /** With `transposed`, the values that these two take and give are those of the transpose. */
  download(op: Op, transposed?: boolean): DenseMatrix;
  write(slot: Op, values: Float64Array | number, transposed?: boolean): void;
  assign(slot: Op, op: Op): void;
  /** Drops the pattern of a sparse matrix whose cells have changed. */
  forget(source: unknown): void;
}

/**
 * A runner on one engine. Every op keeps its value, and runs again only after a slot under it has changed,
 * so constants are computed once and blocks share their products with each other and with the objective.
 */
export class Store implements Runner {
  private readonly registers: Register[] = [];
  /** For a sampled product, the fused op that computes it on the way. */
  private readonly producers = new Map<Op, Op>();
  private readonly bands: Bands;
  protected versions = 0;

  constructor(
    protected readonly engine: Engine,
    constants: Constants,
    exchange?: Exchange,
    private readonly executor = new Executor(engine, constants, exchange),
  ) {
    this.bands = new Bands(engine, executor);
  }

  holds(op: Op): boolean {
    return this.registers[op.id] !== undefined;
  }

  fuse(op: Op): void {
    if (op.kind === 'quotientProduct') this.producers.set(op.sampled, op);
  }

  protected registerOf(op: Op): Register {
    let register = this.registers[op.id];
    if (!register) {
      const buffer = (op.shape && this.engine.allocate(op.shape.rows, op.shape.columns)) as Buffer;
      register = { buffer, number: 0, roundingError: 0, version: 0, seen: undefined };
      this.registers[op.id] = register;
      if (op.shape && isMutableSlot(op)) this.fill(buffer, 0);
    }
    return register;
  }

  private fill(buffer: Buffer, value: number): void {
    this.engine.map(buffer, { chain: FILL, rows: buffer.rows, columns: buffer.columns, inputs: [], scalars: [value] });
  }

  private stamp({ id, slots }: Op): void {
    const register = this.registers[id];
    register.version = ++this.versions;
    register.seen ??= [];
    for (let at = 0; at < slots.length; at++) register.seen[at] = this.registerOf(slots[at]).version;
  }

  isFresh(op: Op): boolean {
    const { seen } = this.registerOf(op);
    if (!seen) return isMutableSlot(op);
    for (let at = 0; at < seen.length; at++) if (this.registers[op.slots[at].id].version !== seen[at]) return false;
    return true;
  }

  protected evaluate(op: Op): Register {
    if (this.isFresh(op)) return this.registers[op.id];
    const runs = this.producers.get(op) ?? op;
    const second = runs.kind === 'quotientProduct' ? runs.sampled : undefined;
    if (this.bands.takes(runs)) this.bands.run(runs, this.registerOf(runs), (input) => this.evaluate(input));
    else {
      const inputs = runs.inputs.map((input) => this.evaluate(input));
      this.executor.run(runs, this.registerOf(runs), inputs, second && this.registerOf(second));
    }
    this.stamp(runs);
    if (second) this.stamp(second);
    return this.registers[op.id];
  }

  measure(op: Op): Measurement {
    const { number, roundingError } = this.evaluate(op);
    return { value: number, roundingError };
  }

  /** Runs `use` on a temporary buffer in the shape of the transpose. */
  private withTransposed<Result>({ rows, columns }: Buffer, use: (transposed: Buffer) => Result): Result {
    const transposed = this.engine.allocate(columns, rows);
    try {
      return use(transposed);
    } finally {
      this.engine.release(transposed);
    }
  }

  private copyOf<Copy>(op: Op, transposed: boolean, copy: (values: Floats) => Copy): Copy {
    const { buffer } = this.evaluate(op);
    if (!transposed) return copy(this.engine.read(buffer));
    return this.withTransposed(buffer, (spare) => {
      this.engine.transpose(spare, buffer);
      return copy(this.engine.read(spare));
    });
  }

  /** The cells of a matrix, in the engine's precision. */
  read(op: Op, transposed: boolean): Floats {
    return this.copyOf(op, transposed, (values) => values.slice());
  }

  download(op: Op, transposed = false): DenseMatrix {
    if (!transposed || !op.shape) return this.executor.download(op, this.evaluate(op));
    const data = this.copyOf(op, true, (values) => new Float64Array(values));
    return new DenseMatrix(op.shape.columns, op.shape.rows, data);
  }

  write(slot: Op, values: ArrayLike<number> | number, transposed = false): void {
    const register = this.registerOf(slot);
    register.version = ++this.versions;
    if (!slot.shape) register.number = typeof values === 'number' ? values : values[0];
    else if (typeof values === 'number') this.fill(register.buffer, values);
    else if (!transposed) this.engine.write(register.buffer, values);
    else
      this.withTransposed(register.buffer, (spare) => {
        this.engine.write(spare, values);
        this.engine.transpose(register.buffer, spare);
      });
  }

  assign(slot: Op, op: Op): void {
    if (slot === op) return;
    const [target, source] = [this.registerOf(slot), this.evaluate(op)];
    const isCopy = isMutableSlot(op);
    if (isCopy && target.version === source.version) return;
    if (!slot.shape) target.number = source.number;
    else if (isCopy || !op.slots.includes(slot)) this.engine.copy(target.buffer, source.buffer);
    else {
      // The assignment makes the op stale, so its buffer can be donated to the slot.
      [target.buffer, source.buffer] = [source.buffer, target.buffer];
      source.seen = undefined;
    }
    // A copy keeps its version, so that going back to a saved value finds what was computed from it.
    target.version = isCopy ? source.version : ++this.versions;
  }

  forget(source: unknown): void {
    this.executor.forget(source);
  }
}

const FILL = [{ op: 'scalar', index: 0 }] as const;
