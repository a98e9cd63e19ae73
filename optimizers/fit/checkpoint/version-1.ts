// Checkpoints of release 0.1.0, which wrote version 1 of the format.

import type { SizeOf } from '../../../core/compiler/algorithm/conditions.js';
import { alwaysAssigned, statementsIn } from '../../../core/compiler/algorithm/traversal.js';
import { state } from '../../../core/compiler/language/algebra/index.js';
import type { Dims } from '../../../core/compiler/language/dimensions.js';
import { isScalar, type Slot } from '../../../core/compiler/language/node.js';
import type { Problem } from '../../../core/compiler/language/problem.js';
import { byName, fields, number, text } from '../../../core/io/archive/shapes.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { digestOf } from '../../../core/numeric/matrix/digest.js';
import { type Algorithm, OBJECTIVE } from '../../compile/algorithm.js';
import { INITIAL_SIZE } from '../../compile/run-away.js';
import type { SavedState, Snapshot } from './file.js';

const [PROBLEM, STEPS] = ['the objective or its constraints', 'the solvers or their order'];

const version1Fields = fields({
  facts: byName(text),
  objective: fields({ value: number, noise: number }),
  size: number,
});

/** How version 1 identifies a problem. It hashed the problem's text, so `Problem.toString` may not change under it. */
export const version1Digest = (problem: Problem): string =>
  digestOf(`${problem}${problem.roots.map(({ hash }) => hash)}`);

/** The content of a file in the present form. The objective and its size were fields, and are slots. */
export function fromVersion1(content: Record<string, unknown>, states: readonly SavedState[]): Record<string, unknown> {
  const { facts, objective, size } = version1Fields(content, 'header');
  const { [PROBLEM]: problem, [STEPS]: _, ...others } = facts;
  const saved = (slot: Slot, value: number) => ({ ...slot, value: new DenseMatrix(1, 1, Float64Array.of(value)) });
  const renamed = states.map((own) => ({
    ...own,
    name: own.name.replace(/^leaps$/, 'doublings').replace(/^pull/, 'gradient '),
  }));
  // One slot served as a splitting variable's last value and as its summand in the constraint.
  const isSplittingCopy = ({ name, owner }: SavedState): boolean =>
    name === 'before' &&
    !owner.startsWith('equality') &&
    states.some((own) => own.name === 'last 0' && own.owner === owner);
  return {
    ...content,
    release: '0.1.0',
    recoveries: [],
    facts: others,
    problem: [problem],
    states: [
      ...renamed,
      ...states.filter(isSplittingCopy).map((own) => ({ ...own, name: 'trailing' })),
      saved(OBJECTIVE.value, objective.value),
      saved(OBJECTIVE.error, objective.noise),
      saved(INITIAL_SIZE, size),
      // Version 1 copied the best iterate at once.
      ...(states.some(({ name }) => name === 'best') ? [saved(state('is present', 'best iterate'), 0)] : []),
    ],
  };
}

/**
 * Version 1 knew its steps only by their printed text. But each solver leaves matrices of its own, so the steps count as the
 * same if the file has every matrix that an iteration must assign, and none that is unknown to the algorithm.
 */
export function hasSameMatrices(
  { setup, iteration }: Algorithm,
  { states, history }: Snapshot,
  sizeOf: SizeOf,
): boolean {
  const isMatrix = (slot: Slot): boolean => slot.kind === 'state' && !isScalar(slot);
  const saved = states
    .map(({ name, owner, dims, signed }) => state(name, owner, dims as Dims, signed))
    .filter(isMatrix);
  const known = statementsIn([...setup, ...iteration], sizeOf).map(
    (statement) => 'target' in statement && statement.target,
  );
  const needed = alwaysAssigned(history.length > 1 ? [...setup, ...iteration] : setup, sizeOf).filter(isMatrix);
  return saved.every((slot) => known.includes(slot)) && needed.every((slot) => saved.includes(slot));
}
