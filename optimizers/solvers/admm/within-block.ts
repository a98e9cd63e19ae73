import { isLeft, isRight, left, right } from 'fp-ts/lib/Either.js';
import { nonnegative } from '../../../core/compiler/atoms/constraints/index.js';
import { openFormulas } from '../../../core/compiler/derive/atoms.js';
import { diagonalBound } from '../../../core/compiler/derive/curvature-bounds.js';
import { degreeIn } from '../../../core/compiler/derive/monomials.js';
import { type HessianTerm, quadraticForm } from '../../../core/compiler/derive/quadratic.js';
import {
  abs,
  addAll,
  cellCount,
  diagonalOf,
  divide,
  freeVariable,
  frozen,
  multiply,
  replace,
  rewriter,
  square,
  total,
} from '../../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../../core/compiler/language/dimensions.js';
import { make } from '../../../core/compiler/language/intern.js';
import { depends, type Node, type Variable } from '../../../core/compiler/language/node.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { exact } from '../exact/index.js';
import { gradient } from '../gradient/index.js';
import { hals } from '../hals/index.js';
import { project } from '../projection.js';
import { type NamedNonsmoothTerm, proximalMap, separate } from '../proximal.js';
import { type Action, assign, type Block, type Solver, type Step, scratch, totalOf } from '../step.js';
import { isConvex } from './convexity.js';
import { couple } from './coupling.js';

const MOST_INNER_ITERATIONS = 10;
/** Inner iterations end when both relative residuals are below this (Huang, Sidiropoulos and Liavas, 2016). */
const SETTLED = 0.02;

/** The mean of the Hessian's diagonal, which is the penalty that AO-ADMM starts from. */
function meanCurvature(hessian: readonly HessianTerm[], variable: Variable): Node {
  const traces = hessian.map((term) => {
    const { twoSided } = term;
    return twoSided
      ? multiply(twoSided.weight, total(diagonalOf(twoSided.left)), total(diagonalOf(twoSided.right)))
      : total(diagonalBound([term], variable));
  });
  return abs(divide(addAll(traces, SCALAR), cellCount(variable.dims)));
}

function subStep(block: Block, variable: Variable, terms: readonly Term[]) {
  const sub: Block = {
    variable,
    terms: terms.filter(({ node }) => depends(node, variable)),
    ranks: block.ranks,
    automatic: true,
    inexact: true,
  };
  return [exact, hals].map((solver) => solver(sub)).find(isRight) ?? gradient(sub);
}

function sequence(
  block: Block,
  steps: readonly Action[],
  couplings: readonly ReturnType<typeof couple>[],
  begin: Action,
): Action {
  const most = block.innerIterations ?? MOST_INNER_ITERATIONS;
  const inner = [...steps, ...couplings];
  const residual: NonNullable<Action['residual']> = (machine) =>
    Math.max(...couplings.map((coupling) => coupling.residual(machine)));
  const remark = `${block.innerIterations ? '' : 'up to '}${most} rounds; ${block.penalty ? `each ρ starts at ${block.penalty.start} and grows by the factor ${block.penalty.growth ?? 1}` : 'each ρ adapts to balance the primal and the dual residual'}`;
  return {
    lines: [...begin.lines, ...inner.flatMap(({ lines }) => lines), { remark }],
    work: [
      ...begin.work,
      ...Array.from({ length: Math.ceil(most / 2) }, () => inner.flatMap(({ work }) => work)).flat(),
    ],
    forSizes: (sizeOf) =>
      sequence(
        block,
        steps.map((step) => step.forSizes?.(sizeOf) ?? step),
        couplings,
        begin,
      ),
    start: (machine) => {
      for (const action of [begin, ...steps]) action.start?.(machine);
    },
    run: (machine) => {
      begin.run(machine);
      for (let round = 0; round < most; round++) {
        for (const action of inner) action.run(machine);
        if (block.innerIterations === undefined && round > 0 && residual(machine) < SETTLED) break;
      }
      for (const coupling of couplings) coupling.adapt(machine);
    },
    residual,
  };
}

/**
 * AO-ADMM. A free copy takes the smooth terms, the variable keeps its constraints and what else one proximal map
 * covers, and each further kink gets a variable of its own for its argument.
 */
export const withinBlock: Solver = (block) => {
  const { variable } = block;
  // A norm that other blocks share is reweighted, as it is in theirs.
  const parts = separate(block, ({ reach, argument }) => reach !== 'group' || argument.variables.size === 1);
  if (isLeft(parts)) return parts;
  const { smooth, nonsmooth } = parts.right;
  const kept: NamedNonsmoothTerm[] = [];
  for (const term of nonsmooth) if (isRight(proximalMap(variable, [...kept, term]))) kept.push(term);
  const split = nonsmooth.filter((term) => !kept.includes(term));
  const needsCopy = kept.length + variable.constraints.length > 0;
  if (!needsCopy && split.length === 0)
    return left({
      term: block.terms[0].name,
      rule: `${variable.name} has no constraint and no non-smooth term, so there is nothing to split`,
    });
  const hasDomain = variable.nonnegative && degreeIn(totalOf(smooth), variable) === Infinity;
  const name = `${variable.name}̃`.normalize();
  const copy = !needsCopy
    ? variable
    : hasDomain
      ? make({ kind: 'variable', name, constraints: [nonnegative()], signed: false }, variable.dims)
      : freeVariable(name, variable.dims);
  const anchor = scratch(`${variable.name}₀`, variable);
  const anchored = rewriter((node) =>
    node.kind === 'frozen' ? frozen(node.name, replace(node.args[0], variable, anchor)) : undefined,
  );
  const onCopy = (node: Node): Node => replace(anchored(node), variable, copy);
  const stands = split.map((term, index) =>
    freeVariable(`Z_${variable.name}${split.length > 1 ? index + 1 : ''}`, term.argument.dims),
  );
  const convex =
    variable.constraints.every((constraint) => constraint.traits.convex) && isConvex(block.terms, [variable]);
  const traits = { convex, schedule: block.penalty };
  const couplings = [
    ...split.map((term, index) => couple(term.term, stands[index].name, onCopy(term.argument), stands[index], traits)),
    ...(needsCopy ? [couple(`${name} = ${variable.name}`, name, copy, variable, traits)] : []),
  ];
  const terms = [
    ...smooth.map((term) => ({ ...term, node: onCopy(term.node) })),
    ...kept.map((term) => ({ name: term.term, node: anchored(term.value(term.argument)) })),
    ...split.map((term, index) => ({ name: term.term, node: anchored(term.value(stands[index])) })),
    ...couplings.map(({ term }) => term),
  ];
  const steps = [copy, ...stands, ...(needsCopy ? [variable] : [])].map((target) => subStep(block, target, terms));
  const refused = steps.find(isLeft);
  if (refused) return refused;
  const hessian = quadraticForm(openFormulas(totalOf(smooth)), variable)?.hessian ?? [];
  const reference =
    hessian.length > 0 ? multiply(meanCurvature(hessian, variable), total(square(variable))) : totalOf(block.terms);
  const hold = assign(anchor, variable);
  const starts = [hold, assign(copy, variable), ...split.map((term, index) => assign(stands[index], term.argument))];
  const begin: Action = {
    lines: [
      {
        remark: `splits off ${couplings.map(() => '{} = {}').join(' and ')}`,
        nodes: [
          ...split.flatMap((term, index) => [stands[index], onCopy(term.argument)]),
          ...(needsCopy ? [copy, variable] : []),
        ],
      },
    ],
    work: [hold],
    start: (machine) => {
      machine.run(...starts);
      for (const coupling of couplings) coupling.begin(machine, machine.number(reference));
    },
    run: (machine) => machine.run(hold),
  };
  const action = sequence(
    block,
    steps.flatMap((step) => (isRight(step) ? [step.right] : [])),
    couplings,
    begin,
  );
  return right<never, Step>({
    ...action,
    variable,
    solver: 'admm',
    restore: (point) => project(variable, point),
    guarantee: 'none',
    reason: 'ADMM converges on a convex block, but not monotonically',
  });
};
