import { anyOf } from '../../../core/compiler/algorithm/conditions.js';
import { assign, remark, sequence } from '../../../core/compiler/algorithm/statements.js';
import { separateNonsmooth } from '../../../core/compiler/derive/nonsmooth.js';
import { add, freeVariable } from '../../../core/compiler/language/algebra/index.js';
import type { Node, Variable } from '../../../core/compiler/language/node.js';
import type { Equality, Term } from '../../../core/compiler/language/problem.js';
import { type Action, totalOf } from '../step.js';
import { isAffine, isConvex } from './convexity.js';
import { type Coupling, couple } from './coupling.js';
import type { PenaltyTraits } from './penalty.js';

/** A problem rewritten so that no equality and no nonsmooth term couples its blocks any more. */
export interface Splitting {
  readonly terms: readonly Term[];
  /** The splitting variables Z. */
  readonly variables: readonly Variable[];
  /** For each coupled variable, the term or equality that couples it. */
  readonly coupled: ReadonlyMap<Node, string>;
  /** Updates the multipliers and penalties, after the blocks. */
  readonly ascent?: Action;
}

/**
 * Block coordinate descent stalls where a nonsmooth term or an equality ties blocks together. So each such term g(e) becomes
 * g(Z) with e = Z, and every equality enters an augmented Lagrangian. The other solvers then lower that block by block.
 */
export function splitAcrossBlocks(
  original: readonly Term[],
  equalities: readonly Equality[],
  splitsNorms: (argument: Node) => boolean,
  freshName: (name: string) => string,
  penaltyOf: (variables: readonly Node[]) => Omit<PenaltyTraits, 'convex'>,
): Splitting {
  const coupled = new Map<Node, string>();
  const found: { coupling: Coupling; reference: Node; sides: Node[] }[] = [];
  const splittingVariables: [Variable, Node][] = [];
  const isConvexProblem = (): boolean => {
    const variables = [
      ...new Set(
        [...original.map(({ node }) => node), ...equalities.map(({ difference }) => difference)].flatMap((node) => [
          ...node.variables,
        ]),
      ),
    ] as Variable[];
    const setsAreConvex = variables.every(({ constraints }) => constraints.every(({ traits }) => traits.convex));
    return (
      setsAreConvex &&
      equalities.every(({ difference }) => isAffine(difference, variables)) &&
      isConvex(original, variables)
    );
  };
  const link = (name: string, owner: string, sides: [Node, Node], reference: Node, splitting?: Variable): void => {
    for (const variable of sides.flatMap((side) => [...side.variables]))
      if (!coupled.has(variable)) coupled.set(variable, name);
    found.push({
      coupling: couple(name, owner, ...sides, {
        convex: isConvexProblem(),
        acrossBlocks: true,
        splitting,
        ...penaltyOf(sides.flatMap((side) => [...side.variables])),
      }),
      reference,
      sides,
    });
  };
  const terms = original.map((term) => {
    const { rest, nonsmooth } = separateNonsmooth(
      term.node,
      (node) => node.variables.size > 0,
      ({ argument, scope }) => argument.variables.size > 1 && (scope !== 'group' || splitsNorms(argument)),
    );
    const values = nonsmooth.map((part) => {
      const splitting = freeVariable(freshName('Z'), part.argument.dims);
      splittingVariables.push([splitting, part.argument]);
      link(term.name, splitting.name, [part.argument, splitting], part.value(part.argument), splitting);
      return part.value(splitting);
    });
    return nonsmooth.length > 0 ? { name: term.name, node: add(rest, ...values) } : term;
  });
  for (const equality of equalities)
    link(
      String(equality),
      `equality ${found.length}`,
      [equality.sides[0].node, equality.sides[1].node],
      totalOf(original),
    );
  if (found.length === 0) return { terms, variables: [], coupled };
  const couplings = found.map(({ coupling }) => coupling);
  const ascent: Action = {
    setup: sequence(
      splittingVariables.map(([splitting, argument]) => assign(splitting, argument)),
      found.map(({ coupling, reference }) => coupling.setup(reference)),
    ),
    body: sequence(
      couplings.map(({ dualUpdate, penaltyUpdate }) => [dualUpdate, penaltyUpdate]),
      remark(
        `ADMM across the blocks enforces ${found.map(() => '{} = {}').join(' and ')}`,
        ...found.flatMap(({ sides }) => sides),
      ),
      remark(
        'each ρ follows its schedule or adapts to balance the primal and the dual residual, and the fit converges only when both are small',
      ),
    ),
    isFarFromFeasible: anyOf(...couplings.map(({ isFarFromFeasible }) => isFarFromFeasible)),
    residuals: couplings.flatMap(({ residuals }) => residuals),
  };
  return {
    terms: [...terms, ...couplings.map(({ term }) => term)],
    variables: splittingVariables.map(([splitting]) => splitting),
    coupled,
    ascent,
  };
}
