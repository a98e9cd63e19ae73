import type { Assignment } from '../../core/compiler/algorithm/statements.js';
import type { Node } from '../../core/compiler/language/node.js';
import { digestOf } from '../../core/numeric/matrix/digest.js';
import { actionsOf, type Schedule } from '../compile/schedule.js';
import { explainAsText } from '../emit/explain.js';

const hashOf = (item: Assignment | Node): number[] =>
  'target' in item ? [item.target.hash, item.value.hash] : [item.hash];

/** What tells a plan from others, by description. Text rounds its numbers, so the hashes of the nodes count too. */
export function planFacts(schedule: Schedule): Record<string, string> {
  const { problem } = schedule;
  const steps = actionsOf(schedule).flatMap(({ work }) => work.flatMap(hashOf));
  return {
    'the objective or its constraints': digestOf(`${problem}${problem.roots.map(hashOf)}`),
    'the solvers or their order': digestOf(`${explainAsText(schedule, [])}${steps}`),
  };
}
