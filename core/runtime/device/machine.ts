// The runtime for a GPU. It is loaded on use.
import type { Halt, Statement, StatementOf } from '../../compiler/algorithm/statements.js';
import { constantValue } from '../../compiler/language/algebra/index.js';
import type { Node } from '../../compiler/language/node.js';
import { FAST } from '../../compiler/lower/distribute.js';
import type { Engine, Remote } from '../../numeric/engines/engine.js';
import type { Bindings } from '../bindings.js';
import { Machine } from '../machine.js';
import { DeviceExecutor } from './executor.js';
import { SpeculativeRun } from './interpreter.js';
import { exactly, type Scalar, Scalars } from './scalars.js';
import { Speculation } from './speculation.js';
import { DeviceStore } from './store.js';
import { verdictOf } from './verdicts.js';

/** A machine whose numbers stay on the device until the host needs one. Outside `speculate`, it then waits. */
export class DeviceMachine extends Machine {
  readonly scalars: Scalars;
  readonly speculation: Speculation;
  readonly store: DeviceStore;
  /** The last rounding error that each measurement has had. */
  private readonly errors = new Map<object, number>();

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
    const value = constantValue(node);
    return value === undefined ? this.store.scalarOf(this.fast.lower(node)) : exactly(value);
  }

  /** As `measure`, with its choice of a form as a branch of the run's step number `step`. */
  measureInto(statement: StatementOf<'measure'>, step: number): void {
    const { into, of } = statement;
    const quick = this.scalarOf(of);
    const holds = (): boolean => this.cancels(quick.number, quick.roundingError, this.slack);
    const cancels = verdictOf(this.scalars, [quick], holds, (chain) => chain.constant(0));
    const op = this.speculation.decide(statement, cancels, step) && this.formAsWritten(of);
    const scalar = op ? this.store.scalarOf(op) : quick;
    const error = this.scalars.derive([scalar], {
      resolve: (out) => {
        out.number = scalar.roundingError;
        this.errors.set(statement, out.number);
      },
      formula: (chain) => chain.constant(this.errors.get(statement) ?? 0),
      role: 'estimate',
    });
    this.store.writeScalar(this.fast.lower(into.value), scalar);
    this.store.writeScalar(this.fast.lower(into.error), error);
  }
}
