import { right } from 'fp-ts/lib/Either.js';
import {
  bodyOf,
  identity,
  matmul,
  subtract,
  summandsOf,
  transpose,
  untransposed,
} from '../../core/compiler/language/algebra/index.js';
import type { Node, Variable } from '../../core/compiler/language/node.js';
import type { Equality, Problem } from '../../core/compiler/language/problem.js';
import { splitAcrossBlocks } from '../solvers/admm/across-blocks.js';
import { mixWorstCases } from '../solvers/worst-case.js';
import { type Mixed, optionsOf, type Reduction, type Split, type Stated } from './stages.js';

export const mixMaxima: Reduction<Stated, Mixed> = (stage) => {
  const { terms, actions } = mixWorstCases(stage.terms);
  return right({ ...stage, mixedTerms: terms, weightUpdates: actions });
};

/** Is the equality WᵀW = I or W Wᵀ = I? */
function saysOrthonormal({ difference }: Equality, variable: Variable): boolean {
  const grams = [matmul(transpose(variable), variable), matmul(variable, transpose(variable))];
  return grams.some((gram) =>
    [subtract(gram, identity(gram.dims[0])), subtract(identity(gram.dims[0]), gram)].includes(difference),
  );
}

/** Hands out Z, Z2, Z3, …, past the names that the problem has. */
function namer({ leaves }: Problem): (name: string) => string {
  const taken = new Set(leaves.map(({ name }) => name));
  return (name) => {
    let fresh = name;
    for (let number = 2; taken.has(fresh); number++) fresh = `${name}${number}`;
    taken.add(fresh);
    return fresh;
  };
}

/** IRLS on a group norm is faster and keeps sparse data sparse, but stalls where an additive variable can make the norm zero. */
function splitsNorm(stage: Stated, argument: Node): boolean {
  const methods = [...argument.variables].map((variable) => optionsOf(stage, variable).method);
  const isAdditive = summandsOf(argument).some((summand) => untransposed(bodyOf(summand)).kind === 'variable');
  return stage.splitNorms || methods.includes('admm') || (isAdditive && methods.every((method) => method === 'auto'));
}

/** Moves equalities, and nonsmooth terms of several variables, into an augmented Lagrangian. */
export const splitCouplings: Reduction<Mixed, Split> = (stage) => {
  const { variables, equalities } = stage.problem;
  const multiplicative = variables.filter((variable) => optionsOf(stage, variable).method === 'multiplicative');
  const splitting = splitAcrossBlocks(
    stage.mixedTerms,
    equalities.filter((equality) => !multiplicative.some((variable) => saysOrthonormal(equality, variable))),
    (argument) => splitsNorm(stage, argument),
    namer(stage.problem),
    (coupled) => ({
      schedule: coupled.map((variable) => optionsOf(stage, variable).penalty).find((penalty) => penalty),
      factor: stage.penaltyFactor,
    }),
  );
  const orthogonal = multiplicative.filter((variable) =>
    equalities.some((equality) => saysOrthonormal(equality, variable)),
  );
  return right({ ...stage, splitting, orthogonal });
};
