import { PartwiseError } from '../base/errors.js';
import { type Condition, decide, type SizeOf } from '../compiler/algorithm/conditions.js';
import {
  type Halt,
  readStatement,
  type Statement,
  type StatementOf,
  type StatementRules,
} from '../compiler/algorithm/statements.js';
import { constantValue } from '../compiler/language/algebra/index.js';
import type { Node } from '../compiler/language/node.js';
import { planningSizes } from '../compiler/lower/layout.js';
import { rebuildGraph } from './dynamic-graphs.js';
import type { Machine } from './machine.js';

/** Why a body has ended before its last statement. */
export type Exit = Halt | 'break' | undefined;

const summaries: Record<StatementOf<'recall'>['summary'], (values: readonly number[]) => number> = {
  first: (values) => values[0],
  largest: (values) => Math.max(...values),
  smallest: (values) => Math.min(...values),
  length: (values) => values.length,
};

/** Runs statements on a machine. */
export class Interpreter {
  /** The objective from the start on. */
  history: number[] = [];
  protected readonly sizeOf: SizeOf;
  private readonly numberOf = (scalar: Node): number => constantValue(scalar) ?? this.machine.number(scalar);

  constructor(readonly machine: Machine) {
    this.sizeOf = planningSizes(machine.bindings).sizeOf;
  }

  /** Returns the reason of the `stop` that it met, if it met one. */
  run(body: readonly Statement[]): Halt | undefined {
    return this.perform(body) as Halt | undefined;
  }

  /** As `run`, but it does not block while it waits for a GPU. The caller will then ask for the scalars in `wanted`. */
  complete(body: readonly Statement[], wanted: readonly Node[] = []): Promise<Halt | undefined> | Halt | undefined {
    return this.machine.speculate?.(body, this.history, wanted) ?? this.run(body);
  }

  protected execute(statement: Statement): Exit {
    return readStatement(this.rules, statement);
  }

  protected holds(condition: Condition): boolean {
    return decide(condition, this.numberOf, this.sizeOf);
  }

  protected count(times: Node): number {
    return this.numberOf(times);
  }

  protected perform(body: readonly Statement[]): Exit {
    for (const statement of body) {
      const exit = this.execute(statement);
      if (exit) return exit;
    }
    return undefined;
  }

  private loop(goesOn: () => boolean, body: readonly Statement[]): Exit {
    while (goesOn()) {
      const exit = this.perform(body);
      if (exit) return exit === 'break' ? undefined : exit;
    }
    return undefined;
  }

  private readonly rules: StatementRules<Exit> = {
    assign: (assignment) => void this.machine.assign(assignment),
    measure: ({ into, of }) => {
      const { value, roundingError } = this.machine.measure(of);
      this.machine.set(into.value, value);
      return void this.machine.set(into.error, roundingError);
    },
    if: ({ condition, body, otherwise }) => this.perform(this.holds(condition) ? body : otherwise),
    repeat: ({ times, body }) => {
      let remaining = this.count(times);
      return this.loop(() => remaining-- > 0, body);
    },
    while: ({ condition, body }) => this.loop(() => this.holds(condition), body),
    break: () => 'break',
    procedure: ({ body }) => this.perform(body),
    record: ({ value }) => void this.history.push(this.numberOf(value)),
    recall: ({ target, summary, from }) =>
      void this.machine.set(target, summaries[summary](from === 0 ? this.history : this.history.slice(from))),
    rebuild: ({ graph }) => void rebuildGraph(this.machine, graph),
    stop: ({ reason }) => reason,
    refuse: ({ code, text, nodes }) => {
      const values = nodes.map(this.numberOf);
      throw new PartwiseError(
        code,
        text.replaceAll('{}', () => String(values.shift())),
      );
    },
    remark: () => undefined,
  };
}
