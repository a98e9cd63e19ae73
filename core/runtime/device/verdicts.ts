// Conditions on pending numbers, as pending numbers that are 0 or 1.
import { type Condition, decide, type Relation, type SizeOf } from '../../compiler/algorithm/conditions.js';
import type { Node } from '../../compiler/language/node.js';
import { exactly, type Formula, type Scalar, type Scalars } from './scalars.js';

const complement: Formula = (chain, a) => chain.apply('subtract', chain.constant(1), a);

/** The device's forms. They are wrong at NaN, which the host's check finds. */
const relations: Readonly<Record<Relation, Formula>> = {
  '>': (chain, a, b) => chain.apply('greater', a, b),
  '<': (chain, a, b) => chain.apply('greater', b, a),
  '<=': (chain, a, b) => complement(chain, chain.apply('greater', a, b)),
  '>=': (chain, a, b) => complement(chain, chain.apply('greater', b, a)),
  '==': (chain, a, b) =>
    complement(chain, chain.apply('add', chain.apply('greater', a, b), chain.apply('greater', b, a))),
};

/** Zero annihilates, so the value that is not chosen may be anything. */
const choosing: Formula = (chain, verdict, yes, no) =>
  chain.apply('add', chain.apply('multiply', verdict, yes), chain.apply('multiply', complement(chain, verdict), no));

export const isTrue = ({ number }: Scalar): boolean => number === 1;

export const verdictOf = (scalars: Scalars, args: readonly Scalar[], holds: () => boolean, formula: Formula): Scalar =>
  scalars.derive(args, { resolve: (out) => Object.assign(out, { number: Number(holds()) }), formula, role: 'verdict' });

export const negation = (scalars: Scalars, verdict: Scalar): Scalar =>
  verdictOf(scalars, [verdict], () => !isTrue(verdict), complement);

export const choice = (scalars: Scalars, verdict: Scalar, yes: Scalar, no: Scalar): Scalar =>
  scalars.derive([verdict, yes, no], {
    resolve: (out) => Object.assign(out, { number: (isTrue(verdict) ? yes : no).number }),
    formula: choosing,
    role: 'choice',
  });

/** The parts of `all` and `any` are read until a known one settles the whole. */
export function verdictOn(
  condition: Condition,
  scalars: Scalars,
  scalarOf: (node: Node) => Scalar,
  sizeOf: SizeOf,
): Scalar {
  const on = (part: Condition): Scalar => verdictOn(part, scalars, scalarOf, sizeOf);
  if (condition.kind === 'longer') return exactly(Number(decide(condition, () => Number.NaN, sizeOf)));
  if (condition.kind === 'not') return negation(scalars, on(condition.part));
  if (condition.kind === 'compare') {
    const [left, right] = [scalarOf(condition.left), scalarOf(condition.right)];
    const holds = (): boolean => decide(condition, (node) => (node === condition.left ? left : right).number, sizeOf);
    return verdictOf(scalars, [left, right], holds, relations[condition.relation]);
  }
  const isAny = condition.kind === 'any';
  const open: Scalar[] = [];
  for (const part of condition.parts) {
    const verdict = on(part);
    if (verdict.pending) open.push(verdict);
    else if (isTrue(verdict) === isAny) return verdict;
  }
  if (open.length === 1) return open[0];
  const formula: Formula = (chain, ...parts) =>
    parts.reduce((a, b) => chain.apply(isAny ? 'maximum' : 'minimum', a, b));
  return verdictOf(scalars, open, () => (isAny ? open.some(isTrue) : open.every(isTrue)), formula);
}
