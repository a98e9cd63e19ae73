import { cellsOf, isMutableSlot, type Op } from '../../compiler/lower/ops.js';
import type { Buffer } from '../../numeric/engines/engine.js';
import type { Chain } from '../../numeric/kernels/operations.js';
import type { Constants } from '../execute.js';
import { type Measurement, Store } from '../store.js';
import { type DeviceExecutor, type DeviceRegister, scalarIn } from './executor.js';
import { SAME, type Scalar, type Scalars } from './scalars.js';
import { choice } from './verdicts.js';

/** A register as it was. A copy of a tensor costs nothing, but keeps its memory in use. */
interface Undo {
  readonly op: Op;
  readonly register: DeviceRegister;
  readonly fields: Omit<DeviceRegister, 'buffer'>;
  readonly copy: Buffer | undefined;
}

/** Statements whose assignments count only if `mask` is 1, with the slots as they were before them. */
export interface Region {
  readonly mask: Scalar;
  readonly before: Map<Op, Undo>;
  isMerged: boolean;
}

/** Input 1 where input 0 is 1, and input 2 where it is 0. Zero annihilates, so the other may hold anything. */
const CHOICE: Chain = [
  { op: 'input', index: 0 },
  { op: 'input', index: 1 },
  { op: 'input', index: 2 },
  { op: 'scalar', index: 0 },
  { op: 'subtract', a: 3, b: 0 },
  { op: 'multiply', a: 0, b: 1 },
  { op: 'multiply', a: 4, b: 2 },
  { op: 'add', a: 5, b: 6 },
];

/** A store whose numbers may be pending, and whose changes can be undone. */
export class DeviceStore extends Store {
  readonly scalars: Scalars;
  /** What the undo log holds on to. */
  loggedBytes = 0;
  /** The regions that the run is in, outermost first. */
  readonly regions: Region[] = [];
  private readonly made: Region[] = [];
  private log: Undo[] = [];
  /** The registers that have been logged since the last mark. Nothing is logged before the first. */
  private logged: Set<DeviceRegister> | undefined;

  constructor(executor: DeviceExecutor, constants: Constants) {
    super(executor.engine, constants, undefined, executor);
    this.scalars = executor.scalars;
    executor.beforeWrite = (op, register) => this.save(op, register);
  }

  scalarOf(op: Op): Scalar {
    return scalarIn(this.evaluate(op));
  }

  override measure(op: Op): Measurement {
    const { number, roundingError } = this.scalars.known(this.scalarOf(op));
    return { value: number, roundingError };
  }

  override write(slot: Op, values: ArrayLike<number> | number, transposed = false): void {
    const register: DeviceRegister = this.registerOf(slot);
    this.save(slot, register);
    register.scalar = undefined;
    super.write(slot, values, transposed);
  }

  writeScalar(slot: Op, scalar: Scalar): void {
    this.write(slot, 0);
    this.setNumber(slot, scalar);
  }

  override assign(slot: Op, op: Op): void {
    if (slot === op) return;
    const source = this.evaluate(op);
    this.save(slot, this.registerOf(slot));
    // Its buffer may be donated.
    if (op.shape && !isMutableSlot(op)) this.save(op, source);
    super.assign(slot, op);
    if (!slot.shape) this.setNumber(slot, scalarIn(source));
  }

  /** A slot holds a number without its rounding error. */
  private setNumber(slot: Op, scalar: Scalar): void {
    const register: DeviceRegister = this.registerOf(slot);
    register.scalar = this.scalars.derive([scalar], {
      resolve: (out) => Object.assign(out, { number: scalar.number }),
      formula: SAME,
    });
  }

  /** A point that `undoTo` can return to. */
  mark(): number {
    this.logged = new Set();
    return this.log.length;
  }

  private copyOfRegister(op: Op, register: DeviceRegister): Undo {
    const { buffer, seen, scalar, ...fields } = register;
    const copy = op.shape && this.engine.allocate(op.shape.rows, op.shape.columns);
    if (copy) this.engine.copy(copy, buffer);
    return { op, register, fields: { ...fields, scalar, seen: seen?.slice() }, copy };
  }

  private save(op: Op, register: DeviceRegister): void {
    for (const { before, mask } of isMutableSlot(op) ? this.regions : [])
      if (mask.pending && !before.has(op)) before.set(op, this.copyOfRegister(op, register));
    if (!this.logged || this.logged.has(register)) return;
    this.logged.add(register);
    this.loggedBytes += this.engine.bytesPerValue * cellsOf(op);
    this.log.push(this.copyOfRegister(op, register));
  }

  regionUnder(mask: Scalar): Region {
    return this.made[this.made.push({ mask, before: new Map(), isMerged: false }) - 1];
  }

  /** Gives each slot that a region has changed its new value or its old one. A mask that is known by now is 1. */
  merge(region: Region): void {
    const { mask, before } = region;
    for (const [slot, { register, fields, copy }] of mask.pending ? before : []) {
      if (!copy) {
        const [now, then] = [scalarIn(register), scalarIn({ ...register, ...fields })];
        if (now.pending || then.pending || now.number !== then.number)
          this.writeScalar(slot, choice(this.scalars, mask, now, then));
      } else if (register.version !== fields.version) {
        const inputs = [this.scalars.operand(mask) as Buffer, register.buffer, copy];
        const chosen = this.engine.allocate(copy.rows, copy.columns);
        this.engine.map(chosen, { chain: CHOICE, rows: copy.rows, columns: copy.columns, inputs, scalars: [1] });
        this.save(slot, register);
        this.engine.release(register.buffer);
        Object.assign(register, { buffer: chosen, version: ++this.versions });
      }
    }
    region.isMerged = true;
  }

  releaseRegions(): void {
    for (const { before } of this.made.splice(0))
      for (const { copy } of before.values()) if (copy) this.engine.release(copy);
  }

  /** The slots go back. An op goes back only as far as it must to agree with them, so work that is still valid is kept. */
  undoTo(mark: number): void {
    const undone = this.log.slice(mark).reverse();
    const restore = ({ register, fields, copy }: Undo): void => {
      Object.assign(register, fields);
      if (copy) this.engine.copy(register.buffer, copy);
    };
    for (const undo of undone) if (isMutableSlot(undo.op)) restore(undo);
    for (const undo of undone) if (!this.isFresh(undo.op)) restore(undo);
  }

  /** Forgets all marks. */
  commit(): void {
    for (const { copy } of this.log) if (copy) this.engine.release(copy);
    [this.log, this.logged, this.loggedBytes] = [[], undefined, 0];
  }
}
