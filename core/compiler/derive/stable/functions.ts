// The functions that stable forms are written in. Each is smooth, but is evaluated through `max` and `abs`.

import { lineMaxima } from '../../algorithm/routines/line-maxima.js';
import {
  abs,
  add,
  atom,
  broadcast,
  call,
  commonDims,
  constant,
  divide,
  entrywise,
  largest,
  maximum,
  minimum,
  multiply,
  positivePart,
  scale,
  subtract,
} from '../../language/algebra/index.js';
import { type Dims, UNIT } from '../../language/dimensions.js';
import { type AtomRules, descendants, memoized, type Node } from '../../language/node.js';
import { latex, plain } from '../../language/print/notation.js';

export const exp = (z: Node): Node => entrywise('exp', z);
export const log = (z: Node): Node => entrywise('log', z);
export const negated = (z: Node): Node => scale(-1, z);

/** `isShown` picks the arguments that print. */
function sealed(
  name: string,
  rules: Pick<AtomRules, 'body' | 'gradient' | 'nonnegative'>,
  isShown = (_index: number) => true,
): AtomRules {
  const print: AtomRules['print'] = (args, inLatex) =>
    (inLatex ? latex : plain).apply(
      name,
      args.filter((_, index) => isShown(index)),
    );
  return { name, template: [], numeric: false, sealed: true, smooth: true, print, ...rules };
}

const decay = (z: Node): Node => exp(negated(abs(z)));

/** softplus(z) − max(z, 0). */
export const softplusTail = (z: Node): Node => entrywise('log1p', decay(z));

const SIGMOID: AtomRules = sealed('sigmoid', {
  body: ([z]) => entrywise('divide', exp(minimum(z, constant(0))), add(constant(1), decay(z))),
  gradient: ([z]) => multiply(sigmoid(z), sigmoid(negated(z))),
  nonnegative: true,
});
const SOFTPLUS = sealed('softplus', {
  body: ([z]) => add(positivePart(z), softplusTail(z)),
  gradient: ([z]) => sigmoid(z),
  nonnegative: true,
});

/** A shifted exponent is this large only where its mantissa is zero, and 0 · ∞ in a matrix product would be NaN. */
const LARGEST_SHIFTED = 60;
const SHIFTED_EXP: AtomRules = sealed('exp', {
  body: ([z]) => exp(minimum(z, constant(LARGEST_SHIFTED))),
  gradient: ([z]) => shiftedExp(z),
  nonnegative: true,
});

/** exp z, for an exponent less its shift. Being sealed, it is not shifted again. */
export const shiftedExp = (z: Node): Node => atom(SHIFTED_EXP, [z]);
/** 1 / (1 + exp(−z)). */
export const sigmoid = (z: Node): Node => atom(SIGMOID, [z]);
/** log(1 + exp z). */
export const softplus = (z: Node): Node => atom(SOFTPLUS, [z]);
/** z, if the node is softplus(z). */
export const softplusArgument = (node: Node): Node | undefined =>
  node.kind === 'atom' && node.rules === SOFTPLUS ? node.args[0] : undefined;

/** The value mantissa ⊙ exp(exponent), whose parts stay in range where it does not. They broadcast. */
export interface Scaled {
  readonly mantissa: Node;
  readonly exponent: Node;
}

/** The shift of a sum without terms. It is finite, since ∞ − ∞ is NaN. */
const LEAST_SHIFT = -1e30;

const support = (mantissa: Node): Node => abs(entrywise('sign', mantissa));
/** The exponent, or the least shift where the mantissa is zero. */
const counted = (exponent: Node, mantissa: Node): Node =>
  maximum(add(exponent, log(support(mantissa))), constant(LEAST_SHIFT));

/** A shift takes exponents and mantissas in turn. The sum that it shifts does not depend on it, so it needs no gradient. */
const shift = (name: string, body: AtomRules['body']): AtomRules =>
  sealed(name, { body: (args) => maximum(body(args), constant(LEAST_SHIFT)) }, (index) => index % 2 === 0);

const OF_TERMS = shift('max', (args) =>
  broadcast(
    args.flatMap((arg, index) => (index % 2 === 0 ? [counted(arg, args[index + 1])] : [])).reduce(maximum),
    commonDims(args),
  ),
);
const OF_ROWS = shift('rowMax', ([e, m]) => call(lineMaxima('rows'), [e.dims[0], UNIT], [counted(e, m)]));
const OF_COLUMNS = shift('columnMax', ([e, m]) => call(lineMaxima('columns'), [UNIT, e.dims[1]], [counted(e, m)]));
// Within 1 of the largest exponent. Both maxima are of matrices that are zero where the mantissa is, so sparse data stays sparse.
const OF_ALL = shift('max', ([e, m]) => {
  const above = largest(multiply(support(m), positivePart(e)));
  const inverseBelow = largest(divide(support(m), maximum(negated(e), constant(1))));
  return subtract(above, divide(constant(1), inverseBelow));
});

/** The largest exponent among some terms, cell by cell. */
export const shiftOfTerms = (terms: readonly Scaled[]): Node =>
  atom(
    OF_TERMS,
    terms.flatMap(({ exponent, mantissa }) => [exponent, mantissa]),
  );

/** The largest exponent in a matrix of the shape `from`, along the axes on which `to` has the unit dimension. */
export function shiftAlong({ exponent, mantissa }: Scaled, from: Dims, to: Dims): Node {
  const rules = to[0] !== UNIT ? OF_ROWS : to[1] !== UNIT ? OF_COLUMNS : OF_ALL;
  return atom(rules, [broadcast(exponent, from), mantissa]);
}

/** A shift lies somewhere below, so the node is in a stable form already. */
export const isShifted = memoized((node) =>
  descendants([node]).some((at) => at.kind === 'atom' && at.rules.sealed === true && !at.rules.gradient),
);
