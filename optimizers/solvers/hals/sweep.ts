// The gradient of a quadratic block is Σ Aⱼ W Bⱼ − C. HALS needs the rows of W to be independent problems that share a
// Gram matrix G: ½ w (G + diag(s)) wᵀ − b wᵀ. Terms W Bⱼ give G, entrywise terms give s, and terms that couple rows, such as
// L W for a graph, are majorized by a diagonal. For ‖X − W H‖² + λ‖W‖², G = H Hᵀ, s = λ and b is a row of X Hᵀ.

import { over } from '../../../core/compiler/algorithm/arithmetic.js';
import { diagonalBound } from '../../../core/compiler/derive/curvature-bounds.js';
import { abbreviation } from '../../../core/compiler/language/abbreviation.js';
import {
  add,
  compact,
  constant,
  diagonalOf,
  largest,
  matmul,
  maximum,
  multiply,
  NEGLIGIBLE,
  positivePart,
  scale,
  TINY,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { isZero, type Node } from '../../../core/compiler/language/node.js';
import type { HessianBound } from '../argument.js';
import type { QuadraticBlock } from '../quadratic-block.js';
import type { RowProblems } from '../row-problems.js';
import type { Block } from '../step.js';
import { type GramPart, termsBeside } from './gram-part.js';

/** Sums of scalars, rows or columns stay in that shape. */
const compactSum = (nodes: readonly Node[]): Node =>
  add(constant(0), ...nodes.flatMap((node) => (node.kind === 'add' ? node.args : [node])).map(compact));

/** In a nonconvex block a curvature can be negative. Adding twice its magnitude there turns its sign. */
export const againstConcavity = (curvature: Node): Node => scale(2, positivePart(scale(-1, curvature)));

/** What the block has beside its Gram matrices: s and b, and the bounds that they take in place of parts of the Hessian. */
export interface DiagonalPart {
  readonly diagonal: Node;
  readonly linear: Node;
  readonly bounds: readonly HessianBound[];
}

export function diagonalPart({ variable }: Block, form: QuadraticBlock, part: GramPart | undefined): DiagonalPart {
  const rest = termsBeside(form, part);
  const [cellwise, coupled] = [
    rest.filter((term) => term.cellwise?.nonnegative),
    rest.filter((term) => !term.cellwise?.nonnegative),
  ];
  // A diagonal S majorizes the coupling terms R: in the gradient at V, R(V) becomes R(W) + S ⊙ (V − W).
  const majorizerParts = [diagonalBound(coupled, variable)];
  if (part && part.hessian.length > 0 && !form.convex)
    majorizerParts.push(part.orientation.orient(transpose(againstConcavity(diagonalOf(part.gram)))));
  const majorizer = compactSum(majorizerParts);
  const bounds = majorizerParts.flatMap((own, at): HessianBound[] => {
    const exact = at === 0 ? coupled.map(({ monomial }) => monomial) : [];
    return isZero(own) ? [] : [{ by: at === 0 ? 'entries' : 'proximal', exact, bound: multiply(own, variable) }];
  });
  if (part?.isMajorized) {
    const { orient } = part.orientation;
    const bound = orient(multiply(part.weights as Node, matmul(orient(variable), part.gram)));
    bounds.push({ by: 'rows', exact: [part.hessian[0].monomial], bound });
  }
  return {
    diagonal: compactSum([...cellwise.map((term) => term.cellwise as Node), majorizer]),
    linear: add(
      form.linear,
      multiply(majorizer, variable),
      ...[...coupled, ...(part?.isMajorized ? part.hessian : [])].map(({ monomial }) => scale(-1, monomial)),
    ),
    bounds,
  };
}

/** It prints as floored(weights), and its value is the second argument. */
const floored = abbreviation('floored', ([, safeWeights]) => safeWeights);

/** Divides each row by its weight, if there are any. That leaves the minimum of the row's problem. */
export function perRow(weights: Node | undefined): (node: Node) => Node {
  const safe = weights && floored(weights, maximum(weights, add(multiply(NEGLIGIBLE, largest(weights)), TINY)));
  return (node) => (safe && !isZero(node) ? over(node, safe) : node);
}

/** The rows' problems, each divided by its weight so that all have the same G. */
export function rowProblems({ variable }: Block, part: GramPart, rest: DiagonalPart, threshold: Node): RowProblems {
  const { gram, orientation, isMajorized } = part;
  const [start, divided] = [orientation.orient(variable), perRow(part.weights)];
  const linear = divided(orientation.orient(rest.linear));
  return {
    start,
    gram,
    weighted: part.weighted.map(({ weights, basis }) => ({ weights: divided(weights), basis })),
    diagonal: divided(orientation.orient(rest.diagonal)),
    // For a coupling term A W G, the weights D = diag(Σⱼ |Aᵢⱼ|) majorize A, which gives b = W G + D⁻¹ (C − A W G).
    linear: isMajorized ? add(linear, matmul(start, gram)) : linear,
    threshold,
    scales: divided(constant(1)),
  };
}
