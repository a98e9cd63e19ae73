import type { Condition } from '../../compiler/algorithm/conditions.js';
import type { Halt, Statement, StatementOf } from '../../compiler/algorithm/statements.js';
import type { Node } from '../../compiler/language/node.js';
import { isScalar } from '../../compiler/language/node.js';
import { type Exit, Interpreter } from '../interpreter.js';
import type { DeviceMachine } from './machine.js';
import { Stall } from './scalars.js';
import type { Predication } from './speculation.js';
import type { Region } from './store.js';
import { isTrue, negation, verdictOn } from './verdicts.js';

/** What a statement does: lead to others, change slots, which can be undone, or act in a way that cannot. */
const effects: Readonly<Record<Statement['kind'], 'control' | 'slots' | 'lasting'>> = {
  if: 'control',
  repeat: 'control',
  while: 'control',
  break: 'control',
  procedure: 'control',
  remark: 'control',
  assign: 'slots',
  measure: 'slots',
  recall: 'slots',
  record: 'lasting',
  rebuild: 'lasting',
  stop: 'lasting',
  refuse: 'lasting',
};

/** Is it sure to reach its end, and without a loop? */
const isStraight = (statement: Statement): boolean =>
  statement.kind === 'if'
    ? [...statement.body, ...statement.otherwise].every(isStraight)
    : effects[statement.kind] === 'slots';

function predicationOf({ body, otherwise }: StatementOf<'if'>): Predication | undefined {
  const arms = [...body, ...otherwise];
  if (arms.length === 1 && body[0]?.kind === 'break') return 'break';
  return arms.every((own) => (own.kind === 'assign' ? isScalar(own.target) : isStraight(own))) ? 'arms' : undefined;
}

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
    const { scalars, speculation, store } = this.machine;
    for (;;) {
      this.position = 0;
      scalars.blocks = false;
      try {
        const halt = this.run(body);
        if (!speculation.isGuessing) {
          speculation.verify();
          store.releaseRegions();
          return halt;
        }
      } catch (error) {
        // An error behind a guess may never be met.
        if (!(error instanceof Stall || speculation.isGuessing)) throw error;
      } finally {
        scalars.blocks = true;
        store.regions.length = 0;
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
    if (statement.kind === 'if') return this.branch(statement);
    if (statement.kind === 'repeat' || statement.kind === 'while') return this.merging(() => super.execute(statement));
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

  /** Runs `work`, and then ends the regions that it has entered. */
  private merging(work: () => Exit): Exit {
    const { store } = this.machine;
    const depth = store.regions.length;
    const exit = work();
    while (store.regions.length > depth) {
      const region = store.regions.pop() as Region;
      this.step(() => store.merge(region));
    }
    return exit;
  }

  private branch(statement: StatementOf<'if'>): Exit {
    const { scalars, speculation, store } = this.machine;
    const way = this.step(() => this.decide(statement.condition, statement));
    if (typeof way === 'boolean') return this.perform(way ? statement.body : statement.otherwise);
    if (predicationOf(statement) === 'break') return void store.regions.push(way);
    const under = (region: Region, body: readonly Statement[]): Exit =>
      this.merging(() => {
        store.regions.push(region);
        return this.perform(body);
      });
    under(way, statement.body);
    if (statement.otherwise.length === 0) return undefined;
    const { mask } = way;
    const other = this.step(() =>
      mask.pending ? speculation.predicate(negation(scalars, mask), this.position) : !isTrue(mask),
    );
    return typeof other === 'boolean'
      ? this.perform(other ? statement.otherwise : [])
      : under(other, statement.otherwise);
  }

  private decide(condition: Condition, statement?: StatementOf<'if'>): boolean | Region {
    const { machine } = this;
    const verdict = verdictOn(condition, machine.scalars, (node) => machine.scalarOf(node), this.sizeOf);
    const predication = statement && verdict.pending && predicationOf(statement);
    return machine.speculation.decide(condition, verdict, this.position, predication);
  }

  protected override count(times: Node): number {
    return this.step(() => super.count(times));
  }

  protected override holds(condition: Condition): boolean {
    return this.step(() => this.decide(condition) === true);
  }
}
