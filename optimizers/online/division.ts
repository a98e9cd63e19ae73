import { PartwiseError } from '../../core/base/errors.js';
import { inlineAtoms } from '../../core/compiler/derive/atoms.js';
import { addAll, multiply, scalarSummands, substitute } from '../../core/compiler/language/algebra/index.js';
import { constraintsAcross, leavesUnder } from '../../core/compiler/language/constraint.js';
import { SCALAR } from '../../core/compiler/language/dimensions.js';
import { combine, type Expression } from '../../core/compiler/language/expression.js';
import { make } from '../../core/compiler/language/intern.js';
import { isZero, type Leaf, type Node, plainTraits, type Variable } from '../../core/compiler/language/node.js';
import { Equality, Problem, type Term } from '../../core/compiler/language/problem.js';
import { dependenceOfNodes, isCoupling } from '../../core/compiler/lower/dependence.js';
import { type Algorithm, stepsOf } from '../compile/algorithm.js';
import { fixedNodes } from '../solvers/projection.js';

/** A problem divided into the variables and terms of single rows, and those that all rows share. */
export interface Division {
  readonly problem: Problem;
  readonly along: string;
  readonly rowVariables: readonly Variable[];
  readonly sharedVariables: readonly Variable[];
  /** For each term of the problem its sum over rows, and the rest. Either may be zero. */
  readonly rowTerms: readonly Term[];
  readonly sharedTerms: readonly Term[];
  readonly rowEqualities: readonly Equality[];
  readonly sharedEqualities: readonly Equality[];
  readsRows(node: Node): boolean;
}

/** Divides a problem along a dimension, or refuses it with everything that ties the rows together. */
export function divide(algorithm: Algorithm, along: string): Division {
  const { problem } = algorithm;
  const dependence = dependenceOfNodes(along);
  const readsRows = (node: Node): boolean => dependence(node) !== 'independent';
  const faults = new Set<string>();
  const check = (owner: string, node: Node): void => {
    const found = dependence(node);
    if (isCoupling(found)) faults.add(`${owner} ties the rows together: ${found.cause}.`);
  };

  const parts = algorithm.terms.map(({ name, node }) => {
    const isMixed = isCoupling(dependence(node));
    const summands = isMixed ? scalarSummands(inlineAtoms(node)) : [node];
    const coupled = summands.find((summand) => isCoupling(dependence(summand)));
    if (coupled) check(`The term ${name}`, coupled);
    const sum = (wanted: boolean): Term => ({
      name,
      node: addAll(
        summands.filter((summand) => readsRows(summand) === wanted),
        SCALAR,
      ),
    });
    return { row: sum(true), shared: sum(false) };
  });
  const rowVariables = problem.variables.filter(readsRows);
  const sharedVariables = problem.variables.filter((variable) => !readsRows(variable));
  for (const variable of rowVariables) {
    const [constraint] = constraintsAcross(variable, along);
    if (constraint) faults.add(`The constraint ${constraint} of ${variable.name} ties the rows together.`);
    for (const node of fixedNodes(variable)) check(`A constraint of ${variable.name}`, node);
  }
  const rowEqualities = problem.equalities.filter(({ difference }) => readsRows(difference));
  for (const equality of rowEqualities) {
    const { difference } = equality;
    const shared = sharedVariables.find((variable) => difference.variables.has(variable));
    if (dependence(difference) !== 'split') faults.add(`The equality ${equality} ties the rows together.`);
    else if (shared) faults.add(`The equality ${equality} ties every row to ${shared.name}, which all rows share.`);
  }
  for (const { variable } of stepsOf(algorithm).filter(({ ascends }) => ascends))
    faults.add(`${variable.name} is maximized, so no bound from above can stand in for past rows.`);
  if (faults.size > 0) {
    const rule = `A stream along '${along}' needs an objective that is a sum over its rows, plus terms without them`;
    const advice = 'Drop that part, or fit all rows at once, or fit some of them and transform the others';
    throw new PartwiseError('unsupported', `${rule}. ${[...faults].join(' ')} ${advice}.`);
  }
  return {
    problem,
    along,
    rowVariables,
    sharedVariables,
    rowTerms: parts.map(({ row }) => row),
    sharedTerms: parts.map(({ shared }) => shared),
    rowEqualities,
    sharedEqualities: problem.equalities.filter((equality) => !rowEqualities.includes(equality)),
    readsRows,
  };
}

/** A problem of these terms. `declared` has the leaves as the user wrote them, where the terms know more of their signs. */
export function problemOf(terms: readonly Term[], equalities: readonly Equality[], declared: readonly Leaf[]): Problem {
  const own = new Map(declared.map((leaf) => [leaf.name, leaf]));
  const toExpression = (node: Node): Expression =>
    combine(node, { leaves: leavesUnder(node).map((leaf) => (leaf.kind === 'data' && own.get(leaf.name)) || leaf) });
  return new Problem(
    terms.filter(({ node }) => !isZero(node)).map(({ name, node }) => toExpression(node).named(name)),
    equalities.map(({ sides }) => new Equality(toExpression(sides[0].node), toExpression(sides[1].node))),
  );
}

export const dataLeaves = ({ leaves }: Problem): Leaf[] => leaves.filter(({ kind }) => kind === 'data');

/** The problem of one block's own variables, in which the shared ones are data of the same names. */
export function blockProblem({ problem, sharedVariables, rowVariables, rowTerms, rowEqualities }: Division): Problem {
  const frozen = new Map<Node, Node>(
    sharedVariables.map((variable) => {
      const traits = { ...plainTraits, nonnegative: variable.nonnegative };
      return [variable, make({ kind: 'data', name: variable.name, traits }, variable.dims)];
    }),
  );
  const terms = rowTerms
    .filter(({ node }) => rowVariables.some((variable) => node.variables.has(variable)))
    .map(({ name, node }) => ({ name, node: substitute(node, frozen) }));
  return problemOf(terms, rowEqualities, dataLeaves(problem));
}

/** The problem for a share of all rows: the shared terms shrink with it, so that their relative weight stays the same. */
export function problemForShare({ problem, rowTerms, sharedTerms }: Division, share: number): Problem {
  if (share === 1 || sharedTerms.every(({ node }) => isZero(node))) return problem;
  const weight = make({ kind: 'parameter', name: 'share of the rows', initial: share, signed: false }, SCALAR);
  const terms = rowTerms.map(({ name, node }, index) =>
    combine(addAll([node, multiply(weight, sharedTerms[index].node)], SCALAR), problem, { leaves: [weight] }).named(
      name,
    ),
  );
  return new Problem(terms, problem.equalities);
}
