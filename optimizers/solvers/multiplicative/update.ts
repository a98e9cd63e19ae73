import type { Quantity } from '../../../core/compiler/algorithm/arithmetic.js';
import type { SignSplit } from '../../../core/compiler/derive/split.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  add,
  compact,
  constant,
  dividedBy,
  entrywise,
  largest,
  maximum,
  minimum,
  multiply,
  NEGLIGIBLE,
  power,
  rewriter,
  scale,
  subtract,
  summandsOf,
  TINY,
  termOf,
} from '../../../core/compiler/language/algebra/index.js';
import { type Axis, UNIT } from '../../../core/compiler/language/dimensions.js';
import { depends, descendants, type Node, type Variable } from '../../../core/compiler/language/node.js';
import { clipToBounds, fixCells, scaledOntoSet } from '../projection.js';

/** Entries sink no lower than a negligible share of the largest, as subnormal numbers are slow. Zeros stay zero. */
const keptNormal = abbreviation(undefined, ([next, present]) =>
  maximum(next, entrywise('multiply', multiply(NEGLIGIBLE, largest(present)), entrywise('sign', present))),
);

/** The most that an unproved step changes an entry by, since one side of its ratio can be zero. */
export const RATIO_LIMIT = 16;
const limited = abbreviation('clip', ([ratio]) =>
  minimum(maximum(ratio, constant(1 / RATIO_LIMIT)), constant(RATIO_LIMIT)),
);

/** The positive part of a constant can be zero, and with it ∇⁺. Any growth then descends, so the entry doubles. */
const finite = abbreviation(undefined, ([, negative, positive]) =>
  entrywise(
    'divide',
    negative,
    add(positive, entrywise('multiply', subtract(constant(1), entrywise('sign', positive)), scale(0.5, negative))),
  ),
);

const offZero = abbreviation(undefined, ([base]) => maximum(base, TINY));

/** A root is finite at zero but its derivative is not, and ∞ · 0 in a matrix product would be NaN. */
export const withFiniteDerivatives = rewriter((node) => {
  if (node.kind === 'frozen') return node;
  return node.kind === 'power' && node.exponent < 0 && node.exponent > -1 && node.variables.size > 0
    ? power(offZero(node.args[0]), node.exponent)
    : undefined;
});

/** Divides both sides by a common number, so that a coefficient of 1 leads the denominator or the numerator. */
export function tidy({ positive, negative }: SignSplit): SignSplit {
  const [a, b] = [positive, negative].map((side) => termOf(summandsOf(side)[0]).coefficient);
  return { positive: dividedBy(Math.min(a, b), positive), negative: dividedBy(Math.min(a, b), negative) };
}

export function plainUpdate(variable: Variable, { positive, negative }: SignSplit, exponent: Quantity): Node {
  const parts = descendants([positive, negative], (node) => (node.kind === 'frozen' ? [] : node.args)).filter(
    (node) => node.kind === 'entrywise' && node.operation === 'maximum',
  );
  const splitsVariableSigns = parts.some((node) => depends(node, variable));
  const ratio =
    parts.length > 0 && !splitsVariableSigns
      ? finite(entrywise('divide', negative, positive), negative, positive)
      : entrywise('divide', negative, positive);
  const base = splitsVariableSigns ? limited(ratio) : ratio;
  const factor = typeof exponent === 'number' ? power(base, exponent) : entrywise('power', base, exponent);
  return finishUpdate(variable, entrywise('multiply', variable, factor));
}

/** Has the matrix one value all along each of these lines? */
export function isConstantAlong(axis: Axis | 'all' | undefined, matrix: Node): boolean {
  const varying = { rows: [1], columns: [0], all: [0, 1] };
  return (
    axis !== undefined &&
    summandsOf(matrix).every((part) => varying[axis].every((side) => compact(part).dims[side] === UNIT))
  );
}

/** W ⊙ (∇⁻)^η, scaled onto the simplex. A line in which ∇⁻ vanishes has no say in the objective, and stays. */
export function normalizedUpdate(variable: Variable, negative: Node, exponent: Quantity): Node {
  const factor = typeof exponent === 'number' ? power(negative, exponent) : entrywise('power', negative, exponent);
  return keptNormal(scaledOntoSet(variable, entrywise('multiply', variable, offZero(factor))), variable);
}

export const finishUpdate = (variable: Variable, next: Node): Node =>
  fixCells(variable, clipToBounds(variable, keptNormal(next, variable)));

/** The share of the largest entry under which an entry counts as dormant. */
const DORMANT = 1e-4;

/**
 * An extrapolated point for multiplicative steps. An entry keeps a share of its value, since it could not come back
 * from zero, and a dormant one that grows is lifted, since the objective would not notice it for hundreds of steps.
 */
export function keptPositive(point: Node, present: Node, kept = 1 / RATIO_LIMIT): Node {
  const lifted = minimum(scale(RATIO_LIMIT, present), scale(DORMANT, largest(present)));
  return maximum(
    maximum(point, scale(kept, present)),
    entrywise('multiply', entrywise('greater', point, present), lifted),
  );
}
