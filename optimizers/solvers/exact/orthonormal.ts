import { routines } from '../../../core/compiler/algorithm/routines/index.js';
import { openFormulas } from '../../../core/compiler/derive/atoms.js';
import { gradient } from '../../../core/compiler/derive/gradient.js';
import { degreeIn, monomialsOf } from '../../../core/compiler/derive/monomials.js';
import { affineForm, type TwoSidedProduct } from '../../../core/compiler/derive/quadratic.js';
import { reweight } from '../../../core/compiler/derive/reweight.js';
import {
  addAll,
  bodyOf,
  call,
  chainOf,
  identity,
  matmul,
  multiply,
  rewriter,
  scaleOf,
  summandsOf,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { isIdentity, isZero, type Node } from '../../../core/compiler/language/node.js';
import type { MinimumArgument } from '../argument.js';
import { project } from '../projection.js';
import { orientations, subjectOf } from '../quadratic-block.js';
import { type Block, isReweighted, isWide, totalOf } from '../step.js';

/** A pass that uses PᵀP = I in every chain. */
function cancelling(P: Node): (node: Node) => Node {
  return rewriter((node, cancel) => {
    if (node.kind === 'frozen') return node;
    const at =
      node.kind === 'matmul'
        ? node.args.findIndex((factor, index) => factor === transpose(P) && node.args[index + 1] === P)
        : -1;
    return at < 0 ? undefined : cancel(matmul(...node.args.toSpliced(at, 2, identity(P.dims[1]))));
  });
}

/** Drops the summands P S of a gradient whose S add up to a symmetric matrix: they are normal to the constraint set. */
function tangential(monomials: readonly Node[], P: Node): Node[] {
  const restOf = (monomial: Node): Node | undefined => {
    const [first, ...rest] = chainOf(bodyOf(monomial));
    return first === P ? multiply(scaleOf(monomial), matmul(identity(P.dims[1]), ...rest)) : undefined;
  };
  const rests = monomials.map(restOf);
  return monomials.filter((_, index) => !(rests[index] && rests.includes(transpose(rests[index]))));
}

/** On PᵀP = I, a linear block is minimised by a polar factor, and tr(PᵀAP) by eigenvectors of A. */
export function orthonormalStep(
  block: Block,
): { value: Node; reason: string; reweighted: boolean; argument: MinimumArgument } | undefined {
  const { variable } = block;
  const smooth = block.terms.map(({ name, node }) => ({ name, node: reweight(node, variable, 'all') }));
  const objective = openFormulas(totalOf(smooth));
  if (degreeIn(objective, variable) > 4) return undefined;
  const { orient, twoSided, dims } = orientations(variable)[isWide(block) ? 1 : 0];
  const P = orient(variable);
  const derivative = addAll(
    monomialsOf(gradient(objective, variable), variable).map((monomial) => cancelling(P)(orient(monomial))),
    dims,
  );
  const form = affineForm(tangential(summandsOf(derivative), P).map(orient), variable);
  if (!form) return undefined;
  const reweighted = isReweighted(objective);
  if (form.hessian.length === 0)
    return {
      value: isZero(form.linear) ? variable : project(variable, form.linear),
      reason: `the polar factor is the exact minimum of ${subjectOf({ reweighted })}`,
      reweighted,
      argument: { kind: 'minimum', by: 'polar factor', smooth, nonsmooth: [], form },
    };
  const products = form.hessian.map(twoSided);
  if (!isZero(form.linear) || products.some((term) => !term || !isIdentity(term.right))) return undefined;
  const matrix = addAll((products as TwoSidedProduct[]).map(({ weight, left }) => multiply(weight, left)));
  return {
    value: orient(call(routines.smallestEigenvectors(), dims, [matrix, P])),
    reason: `the eigenvectors are the exact minimum of ${subjectOf({ reweighted })}`,
    reweighted,
    argument: { kind: 'minimum', by: 'eigenvectors', smooth, nonsmooth: [], form },
  };
}
