import { type Condition, decide } from '../../compiler/algorithm/conditions.js';
import type { Halt, Statement } from '../../compiler/algorithm/statements.js';
import { constantValue } from '../../compiler/language/algebra/index.js';
import type { Node } from '../../compiler/language/node.js';
import { type Exit, Interpreter } from '../interpreter.js';
import type { DeviceMachine } from './machine.js';
import { exactly, Stall } from './scalars.js';
import type { Verdict } from './speculation.js';

/** What a statement does: lead to others, change slots, which can be undone, or act in a way that cannot. */
const effects: Readonly<Record<Statement['kind'], 'control' | 'slots' | 'lasting'>> = {
  if: 'control',
  repeat: 'control',
  while: 'control',
  break: 'control',
  procedure: 'control',
  stop: 'control',
  remark: 'control',
  assign: 'slots',
  measure: 'slots',
  recall: 'slots',
  record: 'lasting',
  rebuild: 'lasting',
  refuse: 'lasting',
};

const outcomeOf = (verdict: Verdict): boolean => (typeof verdict === 'boolean' ? verdict : verdict());

/**
 * One run of some statements on a GPU. Wherever it must wait for a read it breaks off, and afterwards it walks the statements
 * again, taking the results of the steps that it has done from its trace.
 */
export class SpeculativeRun extends Interpreter {
  private readonly trace: unknown[] = [];
  private position = 0;

  constructor(
    override readonly machine: DeviceMachine,
    history: number[],
    private readonly wanted: readonly Node[],
  ) {
    super(machine);
    this.history = history;
  }

  async finish(body: readonly Statement[]): Promise<Halt | undefined> {
    const { scalars, speculation } = this.machine;
    for (;;) {
      this.position = 0;
      scalars.blocks = false;
      try {
        const halt = this.run(body);
        if (!speculation.isGuessing) {
          speculation.verify();
          return halt;
        }
      } catch (error) {
        // An error behind a guess may never be met.
        if (!(error instanceof Stall || speculation.isGuessing)) throw error;
      } finally {
        scalars.blocks = true;
      }
      await scalars.fetch();
      this.trace.length = speculation.verify() ?? this.trace.length;
    }
  }

  private step<Result>(action: () => Result): Result {
    if (this.position === this.trace.length) this.trace.push(action());
    return this.trace[this.position++] as Result;
  }

  protected override execute(statement: Statement): Exit {
    const { machine } = this;
    const effect = effects[statement.kind];
    if (effect === 'control') return super.execute(statement);
    return this.step(() => {
      if (statement.kind === 'measure') return void machine.measureInto(statement, this.position);
      // These go with the read that the history needs.
      if (statement.kind === 'record') for (const node of [statement.value, ...this.wanted]) machine.scalarOf(node);
      if (effect === 'lasting' && machine.speculation.isGuessing) machine.scalars.stall();
      return super.execute(statement);
    });
  }

  protected override count(times: Node): number {
    return this.step(() => super.count(times));
  }

  protected override holds(condition: Condition): boolean {
    return this.step(() => this.machine.speculation.decide(condition, this.verdictOn(condition), this.position));
  }

  private verdictOn(condition: Condition): Verdict {
    if (condition.kind === 'longer') return super.holds(condition);
    if (condition.kind === 'not') {
      const part = this.verdictOn(condition.part);
      return typeof part === 'boolean' ? !part : () => !part();
    }
    if (condition.kind === 'compare') {
      const [left, right] = [condition.left, condition.right].map((node) => {
        const value = constantValue(node);
        return value === undefined ? this.machine.scalarOf(node) : exactly(value);
      });
      const check = (): boolean =>
        decide(condition, (node) => (node === condition.left ? left : right).number, this.sizeOf);
      return left.pending || right.pending ? check : check();
    }
    const decisive = condition.kind === 'any';
    const open: Verdict[] = [];
    for (const part of condition.parts) {
      const verdict = this.verdictOn(part);
      if (verdict === decisive) return decisive;
      if (typeof verdict !== 'boolean') open.push(verdict);
    }
    return open.length === 0 ? !decisive : () => (decisive ? open.some(outcomeOf) : open.every(outcomeOf));
  }
}
