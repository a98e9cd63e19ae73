// The runtime for a GPU. It is loaded on use.
import type { Halt, Statement, StatementOf } from '../../compiler/algorithm/statements.js';
import type { Node } from '../../compiler/language/node.js';
import { FAST } from '../../compiler/lower/distribute.js';
import type { Engine, Remote } from '../../numeric/engines/engine.js';
import type { Bindings } from '../bindings.js';
import { Machine } from '../machine.js';
import { DeviceExecutor } from './executor.js';
import { SpeculativeRun } from './interpreter.js';
import { type Scalar, Scalars } from './scalars.js';
import { Speculation } from './speculation.js';
import { DeviceStore } from './store.js';

/** A machine whose numbers stay on the device until the host needs one. Outside `speculate`, it then waits. */
export class DeviceMachine extends Machine {
  readonly scalars: Scalars;
  readonly speculation: Speculation;
  private readonly store: DeviceStore;

  constructor(engine: Engine, remote: Remote, bindings: Bindings) {
    const scalars = new Scalars(engine, remote);
    const store = new DeviceStore(new DeviceExecutor(engine, remote, bindings, scalars), bindings);
    super(engine, bindings, FAST, store);
    [this.scalars, this.store, this.speculation] = [scalars, store, new Speculation(store)];
  }

  override speculate(
    body: readonly Statement[],
    history: number[],
    wanted: readonly Node[],
  ): Promise<Halt | undefined> {
    return new SpeculativeRun(this, history, wanted).finish(body);
  }

  scalarOf(node: Node): Scalar {
    return this.store.scalarOf(this.fast.lower(node));
  }

  /** As `measure`, with its choice of a form as a branch of the run's step number `step`. */
  measureInto(statement: StatementOf<'measure'>, step: number): void {
    const { into, of } = statement;
    const quick = this.scalarOf(of);
    const check = (): boolean => this.cancels(quick.number, quick.roundingError, this.slack);
    const op = this.speculation.decide(statement, quick.pending ? check : check(), step) && this.formAsWritten(of);
    const scalar = op ? this.store.scalarOf(op) : quick;
    const error = this.scalars.derive([scalar], (out) => Object.assign(out, { number: scalar.roundingError }));
    this.store.writeScalar(this.fast.lower(into.value), scalar);
    this.store.writeScalar(this.fast.lower(into.error), error);
  }
}
