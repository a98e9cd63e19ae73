import { largestOf, minus, plus, smallestOf } from '../../../core/compiler/algorithm/arithmetic.js';
import { holds } from '../../../core/compiler/algorithm/conditions.js';
import {
  assign,
  BREAK,
  measure,
  measured,
  remark,
  repeat,
  rule,
  type Statement,
  sequence,
  when,
} from '../../../core/compiler/algorithm/statements.js';
import { constant, entrywise } from '../../../core/compiler/language/algebra/index.js';
import type { Node } from '../../../core/compiler/language/node.js';
import type { Block } from '../step.js';
import { scalarSlots, scratch, totalOf } from '../step.js';

const MOST_HALVINGS = 12;

/**
 * A backtracking search on the exponent of a multiplicative rule: η = 1, ½, ¼, … until the objective does not rise.
 * If none passes, the variable stays as it was.
 */
export function guarded({ variable, terms, innerIterations }: Block, update: (exponent: Node) => Node): Statement[] {
  const objective = totalOf(terms);
  const saved = scratch('guard', variable);
  const [halvings, exponent] = scalarSlots(variable.name, 'halvings', 'η');
  const [before, after] = [measured('before step', variable.name), measured('after step', variable.name)];
  const search = sequence(
    measure(before, objective),
    assign(saved, variable),
    // Each search starts at twice the exponent on which the last one ended.
    assign(halvings, largestOf(0, minus(halvings, 1))),
    {
      kind: 'while',
      condition: holds(halvings, '<=', MOST_HALVINGS),
      body: [
        assign(exponent, entrywise('power', constant(0.5), halvings)),
        rule(variable, update(exponent)),
        measure(after, objective),
        when(holds(after.value, '<=', before.value), BREAK),
        assign(variable, saved),
        assign(halvings, plus(halvings, 1)),
      ],
    },
    assign(halvings, smallestOf(halvings, MOST_HALVINGS)),
    remark('the exponent {} of the ratio is halved until the objective does not rise', exponent),
  );
  return innerIterations ? [repeat(innerIterations, search)] : search;
}
