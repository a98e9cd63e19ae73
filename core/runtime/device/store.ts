import { cellsOf, isMutableSlot, type Op } from '../../compiler/lower/ops.js';
import type { Buffer } from '../../numeric/engines/engine.js';
import type { Constants } from '../execute.js';
import { type Measurement, Store } from '../store.js';
import { type DeviceExecutor, type DeviceRegister, scalarIn } from './executor.js';
import type { Scalar, Scalars } from './scalars.js';

/** A register as it was. A copy of a tensor costs nothing, but keeps its memory in use. */
interface Undo {
  readonly op: Op;
  readonly register: DeviceRegister;
  readonly fields: Omit<DeviceRegister, 'buffer'>;
  readonly copy: Buffer | undefined;
}

/** A store whose numbers may be pending, and whose changes can be undone. */
export class DeviceStore extends Store {
  readonly scalars: Scalars;
  /** What the undo log holds on to. */
  loggedBytes = 0;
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
    register.scalar = this.scalars.derive([scalar], (out) => Object.assign(out, { number: scalar.number }), 'same');
  }

  /** A point that `undoTo` can return to. */
  mark(): number {
    this.logged = new Set();
    return this.log.length;
  }

  private save(op: Op, register: DeviceRegister): void {
    if (!this.logged || this.logged.has(register)) return;
    this.logged.add(register);
    const { buffer, seen, scalar, ...fields } = register;
    const copy = op.shape && this.engine.allocate(op.shape.rows, op.shape.columns);
    if (copy) this.engine.copy(copy, buffer);
    this.loggedBytes += this.engine.bytesPerValue * cellsOf(op);
    this.log.push({ op, register, fields: { ...fields, scalar, seen: seen?.slice() }, copy });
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
