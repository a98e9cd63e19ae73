import { type Either, left, right } from 'fp-ts/lib/Either.js';
import { isNonsmooth, type NonsmoothTerm, separateNonsmooth } from '../../core/compiler/derive/nonsmooth.js';
import { reweight } from '../../core/compiler/derive/reweight.js';
import {
  add,
  addAll,
  bodyOf,
  constant,
  divide,
  multiply,
  scaleOf,
  square,
  subtract,
  summandsOf,
  termOf,
  transpose,
} from '../../core/compiler/language/algebra/index.js';
import { couplesCells, entryBounds, fixedCellsOf } from '../../core/compiler/language/constraint.js';
import { sameDims } from '../../core/compiler/language/dimensions.js';
import { depends, isScalar, isZero, type Node, type Variable } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { clipToBounds, project } from './projection.js';
import type { Refusal, Subproblem } from './step.js';

export type NamedNonsmoothTerm = NonsmoothTerm & { readonly name: string };
export type ProximalMap = (point: Node, step: Node) => Node;

/** A block as smooth plus nonsmooth terms. A concave function with an infinite derivative is majorized by its tangent (IRLS). */
export function separate(
  { variable, terms }: Subproblem,
  takes?: (term: NonsmoothTerm) => boolean,
): Either<Refusal, { smooth: Term[]; nonsmooth: NamedNonsmoothTerm[] }> {
  const smooth: Term[] = [];
  const nonsmooth: NamedNonsmoothTerm[] = [];
  for (const { name, node } of terms) {
    const parts = separateNonsmooth(
      reweight(node, variable, 'nonsmoothExceptNorms'),
      (at) => depends(at, variable),
      takes,
    );
    const rest = reweight(parts.rest, variable, 'nonsmooth');
    if (isNonsmooth(rest, variable)) {
      return left({
        term: name,
        rule: `it is not differentiable in ${variable.name}, and is no weighted sum of norms with a proximal map`,
      });
    }
    if (depends(rest, variable)) smooth.push({ name, node: rest });
    nonsmooth.push(...parts.nonsmooth.map((term) => ({ ...term, name })));
  }
  return right({ smooth, nonsmooth });
}

/** The term's argument as factor · W + offset, where W may be transposed. */
function affineView(
  term: NonsmoothTerm,
  variable: Variable,
): { factor: Node; offset: Node; orient: (node: Node) => Node } | undefined {
  const dependent = summandsOf(term.argument).filter((summand) => depends(summand, variable));
  if (dependent.length !== 1) return undefined;
  const offset = addAll(
    summandsOf(term.argument).filter((summand) => summand !== dependent[0]),
    term.argument.dims,
  );
  if (isScalar(variable))
    return dependent[0] === variable ? { factor: constant(1), offset, orient: (node) => node } : undefined;
  const [body, factor] = [bodyOf(dependent[0]), scaleOf(dependent[0])];
  if (termOf(factor).scalars.length > 0 || (body !== variable && body !== transpose(variable))) return undefined;
  return { factor, offset, orient: body === variable ? (node) => node : transpose };
}

/** Does the term act on the variable itself, up to a factor and a shift? */
export const actsDirectly = (term: NonsmoothTerm, variable: Variable): boolean =>
  affineView(term, variable) !== undefined;

/** The prox of g(c W + B) is (prox of c² g at c V + B, minus B) / c. */
function throughArgument(term: NonsmoothTerm, variable: Variable): ProximalMap {
  const { factor, offset, orient } = affineView(term, variable) as NonNullable<ReturnType<typeof affineView>>;
  return (point, step) => {
    const inner = term.prox(
      add(multiply(factor, orient(point)), offset),
      multiply(square(factor), sameDims(step.dims, variable.dims) ? orient(step) : step),
    );
    return orient(divide(subtract(inner, offset), factor));
  };
}

/**
 * The proximal map of some nonsmooth terms and the variable's constraints together, where it is a composition of theirs:
 * soft thresholds come first, then bounds, and last one shrinkage of groups.
 */
export function proximalMap(
  variable: Variable,
  nonsmooth: readonly NamedNonsmoothTerm[],
): Either<Refusal, ProximalMap> {
  if (nonsmooth.length === 0) return right((point) => project(variable, point));
  const indirect = nonsmooth.find((term) => !actsDirectly(term, variable));
  if (indirect)
    return left({
      term: indirect.name,
      rule: `it is a nonsmooth function of more than ${variable.name} itself, which has no proximal map`,
    });
  const [cells, others] = [
    nonsmooth.filter(({ scope }) => scope === 'cell'),
    nonsmooth.filter(({ scope }) => scope !== 'cell'),
  ];
  const isShifted = nonsmooth.some((term) => !isZero(affineView(term, variable)?.offset as Node));
  const isCone =
    entryBounds(variable.constraints).every((bound) => bound === 0 || !Number.isFinite(bound)) &&
    fixedCellsOf(variable).length === 0;
  const isAlone = nonsmooth.length === 1 && (others.length === 0 || variable.constraints.length === 0);
  const composes =
    isAlone || (!isShifted && (others.length === 0 || (others.length === 1 && others[0].scope === 'group' && isCone)));
  const follows =
    !isShifted &&
    others.length === 0 &&
    variable.constraints.filter(couplesCells).every(({ traits }) => traits.followsThreshold);
  if (!composes || (variable.constraints.some(couplesCells) && !follows)) {
    return left({
      term: nonsmooth[nonsmooth.length - 1].name,
      rule: `it has no joint proximal map with the other nonsmooth terms and constraints of ${variable.name}`,
    });
  }
  return right((point, step) => {
    const thresholded = cells.reduce((at, term) => throughArgument(term, variable)(at, step), point);
    return others.length === 0
      ? project(variable, thresholded)
      : throughArgument(others[0], variable)(clipToBounds(variable, thresholded), step);
  });
}

/** Does the proximal map treat each entry on its own? Then each can have a step length of its own. */
export const isEntrywiseProx = ({ constraints }: Variable, nonsmooth: readonly NonsmoothTerm[]): boolean =>
  !constraints.some(couplesCells) && nonsmooth.every(({ scope }) => scope === 'cell');
