// A feature that was zero throughout a fit has a zero column in the frozen factor, or one at the floor of the multiplicative
// steps. No code can explain new data there, and under a divergence the attempt would distort all codes.

import { findApproximations } from '../../core/compiler/derive/approximations.js';
import { requirementsIn } from '../../core/compiler/derive/domains.js';
import { isPosynomial } from '../../core/compiler/derive/monomials.js';
import { ones, rewriter, untransposed } from '../../core/compiler/language/algebra/index.js';
import { descendants, isLeaf, type Leaf, type Node, type NodeOf } from '../../core/compiler/language/node.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { isEmpty, type Matrix } from '../../core/numeric/matrix/matrix.js';
import { forEachKnown } from '../../core/numeric/matrix/missing-entries.js';
import type { Values } from '../../core/runtime/bind.js';
import { Bindings } from '../../core/runtime/bindings.js';
import type { Group } from '../../core/runtime/parallel/mpi/group.js';
import type { Partition } from '../../core/runtime/parallel/mpi/partition.js';
import { withMachine } from '../../core/runtime/session.js';
import type { Fit } from './fit.js';

/** The floor is 2⁻⁵⁰ of a factor's largest cell, and a model adds up some dozens of such cells. */
const FLOOR = 2 ** -44;

/**
 * In float32, accelerated steps leave such a column at rounding error instead. Below these shares of the median feature, it
 * counts as unseen if the fitted data was zero there, or if a loaded fit lacks that data.
 */
const [IF_ZERO, IF_UNKNOWN] = [1e-4, 1e-6];

/** New data that a divergence compares with a model. */
interface Comparison {
  readonly leaf: NodeOf<'data'>;
  /** The axis of its features. */
  readonly axis: number;
  readonly model: Node;
  /** A zero in the data then has no say where the model is zero. Otherwise the cell must be left out as missing. */
  readonly takesZeros: boolean;
}

export function comparisonsIn({ roots, variables }: Problem, along: string): Comparison[] {
  const requirements = roots.flatMap(requirementsIn);
  return findApproximations(roots).flatMap(({ target, model }) => {
    const isDivergence = requirements.some(({ node }) => node === model);
    if (!isDivergence || !variables.every((variable) => isPosynomial(model, variable))) return [];
    const needsPositive = requirements.some(({ node, need }) => node === target && need === 'positive');
    return descendants([target])
      .filter((node) => node.kind === 'data')
      .filter(
        ({ dims }) => dims.includes(along) && dims[0] !== dims[1] && dims.every((name) => model.dims.includes(name)),
      )
      .map((leaf) => ({
        leaf,
        axis: 1 - leaf.dims.indexOf(along),
        model,
        takesZeros: untransposed(target) === leaf && !needsPositive,
      }));
  });
}

/** The model of one new entry whose codes are all 1, from the values that the fit has kept. */
export async function reachOf(model: Node, along: string, kept: Values): Promise<DenseMatrix | undefined> {
  const probe = rewriter((node) => (isLeaf(node) && node.dims.includes(along) ? ones(node.dims) : undefined))(model);
  const leaves = descendants([probe]).filter(isLeaf);
  if (leaves.some(({ name }) => kept[name] === undefined || isEmpty(kept[name]))) return undefined;
  const sizes = Object.entries(kept).filter((entry): entry is [string, number] => typeof entry[1] === 'number');
  const matrixOf = (leaf: Leaf): Matrix =>
    leaf.kind === 'parameter' ? DenseMatrix.from(1, 1, () => kept[leaf.name] as number) : (kept[leaf.name] as Matrix);
  const matrices = new Map(leaves.map((leaf) => [leaf.name, matrixOf(leaf)]));
  const bindings = new Bindings(leaves, new Map(sizes).set(along, 1), matrices);
  return withMachine('float64', bindings, (machine) => machine.matrix(probe));
}

/** Whether each feature is unseen. Under MPI, `partition` divides the features and `group` any dimension. */
export function unseenIn(
  fit: Fit,
  { leaf, axis, takesZeros }: Comparison,
  reach: Float64Array,
  group?: Group,
  partition?: Partition,
): boolean[] {
  const all = partition?.whole(new DenseMatrix(reach.length, 1, reach), [partition.along, '']).data ?? reach;
  const floor = FLOOR * all.reduce((a, b) => Math.max(a, b), 0);
  const above = all.filter((value) => value > floor).sort();
  const fitted = fit.bindings.matrices.get(leaf.name);
  const small = (takesZeros ? (fitted ? IF_ZERO : IF_UNKNOWN) : 0) * (above[above.length >> 1] ?? 0);
  let counts: Float32Array | Float64Array = new Float64Array(reach.length);
  if (fitted && above[0] <= small) {
    forEachKnown(fitted, (value, i, j) => {
      if (value !== 0) counts[axis === 0 ? i : j]++;
    });
    if (group && !partition) counts = group.allReduce(counts, 'total');
  }
  return Array.from(reach, (value, at) => value <= floor || (value <= small && counts[at] === 0));
}
