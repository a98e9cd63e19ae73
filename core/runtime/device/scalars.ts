// Numbers that a GPU has computed and the host has not read yet, and the arithmetic that waits for them.
import type { Buffer, ChainCall, Engine, Remote } from '../../numeric/engines/engine.js';
import type { Instruction, OperationName } from '../../numeric/kernels/operations.js';
import type { Rounded } from '../execute.js';

/** A number, or the promise of one. The fields of `Rounded` mean nothing while it is `pending`. */
export interface Scalar extends Rounded {
  pending?: Pending;
}

interface Pending {
  readonly args: readonly Scalar[];
  /** Sets the number, in float64, once the arguments have theirs. */
  resolve(out: Rounded): void;
  /** How a kernel can have the number before that: from a reduction's pair, as its first argument, or by an operation. */
  readonly form?: Buffer | 'same' | OperationName;
  /** The number as a 1 × 1 matrix, once a kernel has needed it. */
  cell?: Buffer;
}

export const exactly = (number: number): Scalar => ({ number, roundingError: 0 });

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

  /** A function of some numbers, computed now if they are known. */
  derive(args: readonly Scalar[], resolve: Pending['resolve'], form?: Pending['form']): Scalar {
    const scalar = exactly(Number.NaN);
    if (typeof form === 'object' || args.some(({ pending }) => pending)) {
      scalar.pending = { args, resolve, form };
      this.waiting.push(scalar);
    } else resolve(scalar);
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
    return this.derive([], resolve, pair);
  }

  /** A pending number as a 1 × 1 matrix, computed on the device in float32; or else the number. */
  operand(scalar: Scalar): Buffer | number {
    const { pending } = scalar;
    if (!pending) return scalar.number;
    if (pending.cell) return pending.cell;
    if (pending.form === 'same') return this.operand(pending.args[0]);
    if (typeof pending.form === 'object') {
      pending.cell = this.allocate(1);
      this.engine.reduceAxis(
        pending.cell,
        { chain: COPY, rows: 1, columns: 2, inputs: [pending.form], scalars: [] },
        'rows',
      );
      return pending.cell;
    }
    const call = this.chainOf(scalar);
    if (!call) return this.known(scalar).number;
    pending.cell = this.allocate(1);
    this.engine.map(pending.cell, call);
    return pending.cell;
  }

  /** The arithmetic between a number and the reductions under it, if the device can do all of that. */
  private chainOf(root: Scalar): ChainCall | undefined {
    const [chain, inputs, scalars]: [Instruction[], Buffer[], number[]] = [[], [], []];
    const positions = new Map<Scalar, number>();
    let isPossible = true;
    const emit = (scalar: Scalar): number => {
      const { form, args = [], cell } = scalar.pending ?? {};
      if (!scalar.pending) return chain.push({ op: 'scalar', index: scalars.push(scalar.number) - 1 }) - 1;
      if (cell || typeof form === 'object')
        return chain.push({ op: 'input', index: inputs.push(this.operand(scalar) as Buffer) - 1 }) - 1;
      if (form === 'same') return visit(args[0]);
      isPossible &&= form !== undefined;
      const [a, b] = args.map(visit);
      return chain.push({ op: form, a, ...(b !== undefined && { b }) } as Instruction) - 1;
    };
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
      scalar.pending?.resolve(scalar);
      scalar.pending = undefined;
    }
    for (const buffer of this.temporary) this.engine.release(buffer);
    [this.waiting, this.wanted, this.temporary] = [[], [], []];
  }
}
