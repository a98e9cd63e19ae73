// Numbers that a GPU has computed and the host has not read yet, and the arithmetic that waits for them.
import type { Buffer, ChainCall, Engine, Remote } from '../../numeric/engines/engine.js';
import type { Instruction, OperationName } from '../../numeric/kernels/operations.js';
import type { Rounded } from '../execute.js';

/** A number, or the promise of one. The fields of `Rounded` mean nothing while it is `pending`. */
export interface Scalar extends Rounded {
  pending?: Pending;
  /** Of a verdict that kernels have used: the device, in float32, had found the other outcome. */
  isMisjudged?: boolean;
}

/** Writes a chain. Each call gives the position of its value. */
export interface ChainWriter {
  apply(operation: OperationName, a: number, b?: number): number;
  constant(value: number): number;
}

/** How the device computes a number from the positions of its arguments. */
export type Formula = (chain: ChainWriter, ...args: number[]) => number;

export interface Recipe {
  /** Sets the number, in float64, once the arguments have theirs. */
  resolve(out: Rounded): void;
  readonly formula: Formula;
  /**
   * A `verdict` is 0 or 1, and is checked if a kernel has used it. So its formula may be off, and may use an `estimate`,
   * which no other may. A `choice` gets a kernel of its own, which keeps the chains of a long loop short.
   */
  readonly role?: 'verdict' | 'estimate' | 'choice';
}

interface Pending extends Recipe {
  readonly args: readonly Scalar[];
  /** The result of a reduction. */
  readonly pair?: Buffer;
  /** The number as a 1 × 1 matrix, once a kernel has needed it. */
  cell?: Buffer;
}

export const exactly = (number: number): Scalar => ({ number, roundingError: 0 });

export const SAME: Formula = (_, a) => a;

/** Thrown where the host cannot go on without a read, and must not block. */
export class Stall extends Error {}

const STALL = new Stall('The host needs a value from the device.');
const COPY = [{ op: 'input', index: 0 }] as const;

/** All that is on its way from the device. One read brings all of it. */
export class Scalars {
  /** Whether to wait for a read, or to throw a `Stall`. */
  blocks = true;
  private waiting: Scalar[] = [];
  private wanted: Buffer[] = [];
  private temporary: Buffer[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly remote: Remote,
  ) {}

  private allocate(columns: number): Buffer {
    return this.temporary[this.temporary.push(this.engine.allocate(1, columns)) - 1];
  }

  private defer(pending: Pending): Scalar {
    return this.waiting[this.waiting.push({ ...exactly(Number.NaN), pending }) - 1];
  }

  /** A function of some numbers, computed now if they are known. */
  derive(args: readonly Scalar[], recipe: Recipe): Scalar {
    if (args.some(({ pending }) => pending)) return this.defer({ ...recipe, args });
    const scalar = exactly(Number.NaN);
    recipe.resolve(scalar);
    return scalar;
  }

  reduce(call: ChainCall, reduction: 'total' | 'largest'): Scalar {
    const pair = this.allocate(2);
    this.remote.reduceInto(pair, call, reduction);
    this.wanted.push(pair);
    const resolve = (out: Rounded): void => {
      const [high, low] = this.engine.read(pair);
      out.number = high + low;
    };
    return this.defer({ args: [], resolve, formula: SAME, pair });
  }

  /** A pending number as a 1 × 1 matrix, computed on the device in float32; or else the number. */
  operand(scalar: Scalar): Buffer | number {
    const { pending } = scalar;
    if (!pending) return scalar.number;
    if (pending.cell) return pending.cell;
    if (pending.pair) {
      pending.cell = this.allocate(1);
      this.engine.reduceAxis(
        pending.cell,
        { chain: COPY, rows: 1, columns: 2, inputs: [pending.pair], scalars: [] },
        'rows',
      );
      return pending.cell;
    }
    if (pending.formula === SAME) return this.operand(pending.args[0]);
    const call = this.chainOf(scalar);
    if (!call || !scalar.pending) return this.known(scalar).number;
    pending.cell = this.allocate(1);
    this.engine.map(pending.cell, call);
    if (pending.role === 'verdict') this.wanted.push(pending.cell);
    return pending.cell;
  }

  /** The arithmetic between a number and the matrices under it, if the device can do all of that. */
  private chainOf(root: Scalar): ChainCall | undefined {
    const [chain, inputs, scalars]: [Instruction[], Buffer[], number[]] = [[], [], []];
    const writer: ChainWriter = {
      apply: (op, a, b) => chain.push({ op, a, ...(b !== undefined && { b }) } as Instruction) - 1,
      constant: (value) => chain.push({ op: 'scalar', index: scalars.push(value) - 1 }) - 1,
    };
    const isChecked = root.pending?.role === 'verdict';
    let isPossible = true;
    const emit = (scalar: Scalar): number => {
      const { pending } = scalar;
      const standsAlone = !isChecked && scalar !== root && (pending?.role === 'verdict' || pending?.role === 'choice');
      if (!pending || pending.cell || pending.pair || standsAlone) {
        const operand = pending?.pair ?? this.operand(scalar);
        return typeof operand === 'number'
          ? writer.constant(operand)
          : chain.push({ op: 'input', index: inputs.push(operand) - 1 }) - 1;
      }
      if (pending.role !== 'estimate') return pending.formula(writer, ...pending.args.map(visit));
      isPossible &&= isChecked;
      return pending.formula(writer);
    };
    const positions = new Map<Scalar, number>();
    const visit = (scalar: Scalar): number =>
      positions.get(scalar) ?? (positions.set(scalar, emit(scalar)).get(scalar) as number);
    visit(root);
    return isPossible ? { chain, rows: 1, columns: 1, inputs, scalars } : undefined;
  }

  /** Returns when the host has these numbers and matrices. */
  require(scalars: readonly Scalar[], matrices: readonly Buffer[] = []): void {
    const missing = matrices.filter((matrix) => !this.remote.isFetched(matrix));
    if (missing.length === 0 && scalars.every(({ pending }) => !pending)) return;
    this.wanted.push(...missing);
    if (!this.blocks) throw STALL;
    this.remote.fetchNow(this.wanted);
    this.resolve();
  }

  known(scalar: Scalar): Rounded {
    this.require([scalar]);
    return scalar;
  }

  stall(): never {
    throw STALL;
  }

  async fetch(): Promise<void> {
    await this.remote.fetch(this.wanted);
    this.resolve();
  }

  private resolve(): void {
    for (const scalar of this.waiting) {
      const { resolve, role, cell } = scalar.pending as Pending;
      resolve(scalar);
      if (role === 'verdict' && cell) scalar.isMisjudged = this.engine.read(cell)[0] !== scalar.number;
      scalar.pending = undefined;
    }
    for (const buffer of this.temporary) this.engine.release(buffer);
    [this.waiting, this.wanted, this.temporary] = [[], [], []];
  }
}
