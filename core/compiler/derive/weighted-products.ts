// The Hessian of Σ Ω ⊙ (X − V Bᵀ)², applied to V, is (Ω ⊙ V Bᵀ) B. Masks, weights and IRLS all give this form.
import {
  bodyOf,
  broadcast,
  chainOf,
  constant,
  factorsOf,
  matmul,
  multiply,
  scaleOf,
  transpose,
} from '../language/algebra/index.js';
import type { Node } from '../language/node.js';
import { backgroundOf } from './background.js';

/** (Ω ⊙ V Bᵀ) B, in which row i of V has the Gram matrix Bᵀ diag(ωᵢ) B. */
export interface WeightedProduct {
  readonly weights: Node;
  readonly basis: Node;
}

const applyWeighted = ({ weights, basis }: WeightedProduct, rows: Node): Node =>
  matmul(multiply(weights, matmul(rows, transpose(basis))), basis);

/** The product that a monomial is, if any. `rows` is the variable or its transpose. */
export function weightedProductOf(monomial: Node, rows: Node): WeightedProduct | undefined {
  const chain = chainOf(bodyOf(monomial));
  const isModel = (node: Node): boolean => node.kind === 'matmul' && node.args[0] === rows;
  const at = chain.findIndex(({ kind, args }) => kind === 'multiply' && args.some(isModel));
  const model = chain[at]?.args.find(isModel);
  if (!model) return undefined;
  const basis = transpose(matmul(...model.args.slice(1)));
  const end = chain.length - chainOf(basis).length;
  const [before, after] = [chain.slice(0, at), chain.slice(at + 1, end)];
  if (end <= at || matmul(...chain.slice(end)) !== basis || [...before, ...after].some(({ kind }) => kind !== 'diag'))
    return undefined;
  const weights = multiply(
    scaleOf(monomial),
    ...before.map(({ args }) => args[0]),
    ...chain[at].args.filter((factor) => factor !== model),
    ...after.map(({ args }) => transpose(args[0])),
  );
  return { weights: broadcast(weights, model.dims), basis };
}

/**
 * The product as a sum of monomials, where its weights are a sum such as 1 + α R. The parts that are constant along rows or
 * columns give a Gram matrix that all rows share, and the rest can stay sparse (Hu, Koren and Volinsky, 2008).
 */
export function splitWeights({ weights, basis }: WeightedProduct, rows: Node): Node[] | undefined {
  const { coefficient, scalars, left, right, cores } = factorsOf([weights], weights.dims);
  const split = cores.length === 1 ? backgroundOf(cores[0]) : undefined;
  const scalings = [constant(coefficient), ...scalars, ...left, ...right.map(transpose)];
  const weighted = (part: Node): Node => applyWeighted({ weights: multiply(...scalings, part), basis }, rows);
  return split && [...split.parts, split.rest].map(weighted);
}
