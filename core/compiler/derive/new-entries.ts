import { PartwiseError } from '../../base/errors.js';
import { addAll, identity, ones, rebuild, shift } from '../language/algebra/index.js';
import { leavesUnder } from '../language/constraint.js';
import type { Dims } from '../language/dimensions.js';
import { combine, type Expression } from '../language/expression.js';
import { make } from '../language/intern.js';
import {
  CELLWISE,
  dispatch,
  forKinds,
  isIdentity,
  isLeaf,
  type Leaf,
  type Node,
  OPAQUE,
  plainTraits,
  type Rules,
  type Variable,
} from '../language/node.js';
import { Equality, Problem } from '../language/problem.js';

/** One index of a sum or a product. It runs over the new entries if a solved variable carries it. */
interface Index {
  isNew: boolean;
  /** It is summed over inside a matrix product that is itself a matrix. */
  readonly inner: boolean;
}

type Indices = readonly [Index, Index];
/** Builds a node once all indices are settled. */
type Deferred = () => Node;

const fresh = (inner = false): Index => ({ isNew: false, inner });

/** Equal dimensions are one index, as among the arguments of an atom. */
function indicesByName(node: Node, [row, column]: Indices): Indices[] {
  const byName = new Map<string, Index>().set(node.dims[1], column).set(node.dims[0], row);
  const named = (dimension: string): Index =>
    byName.get(dimension) ?? (byName.set(dimension, fresh()).get(dimension) as Index);
  return node.args.map(({ dims }) => [named(dims[0]), named(dims[1])]);
}

/** The indices of each argument, given the node's own. */
const indexRules: Rules<Indices[], [Indices]> = {
  ...forKinds([...OPAQUE, 'kronecker', 'reshape', 'atom'], indicesByName),
  ...forKinds([...CELLWISE, 'observed'], (node: Node, indices: Indices) => node.args.map(() => indices)),
  transpose: (_, [row, column]) => [[column, row]],
  diag: (_, [row]) => [[row, fresh()]],
  matmul: ({ args }, [row, column]) => {
    const summed = args.slice(1).map((factor, at) => fresh(factor.kind !== 'ones' && args[at].kind !== 'ones'));
    const joints = [row, ...summed, column];
    args.forEach((factor, at) => {
      if (factor.kind === 'diag') joints[at + 1] = joints[at];
    });
    return args.map((_, at) => [joints[at], at === args.length - 1 ? column : joints[at + 1]]);
  },
  distances: (_, indices) => {
    const summed = fresh();
    return indices.map((index) => [index, summed]);
  },
};

export interface Restriction {
  readonly problem: Problem;
  /** The leaves whose values come from the fit, each with the name that it had there. */
  readonly kept: ReadonlyMap<string, string>;
}

/**
 * The problem of fitting new entries along a dimension. Other variables become data. Where the dimension is also
 * summed over without touching a solved variable, as in X ≈ V Wᵀ X, that index keeps running over the old entries.
 */
export function restrictToNewEntries(
  problem: Problem,
  along: string,
  solved: readonly Variable[],
  isChosen: boolean,
): Restriction {
  const kept = new Map<string, string>();
  const old = (name: string): string => `${name} (fitted)`;
  const ambiguous = (name: string, role: string): PartwiseError =>
    new PartwiseError(
      'option',
      `It is not clear what to solve for along '${along}': ${name} ${role}. Name the variables of the new entries with the option solve, such as { solve: ['${solved[0].name}'] }.`,
    );

  const rewriteLeaf = (leaf: Leaf, dims: Dims): Node => {
    if (solved.includes(leaf as Variable)) return leaf;
    if (dims.includes(along) && leaf.kind === 'variable')
      throw ambiguous(leaf.name, 'would need values for the new entries too');
    const name = dims.includes(old(along)) ? old(leaf.name) : leaf.name;
    const traits = { ...plainTraits, nonnegative: leaf.nonnegative };
    if (dims.includes(along))
      return dims.includes(old(along)) ? make({ kind: 'data', name: leaf.name, traits }, dims) : leaf;
    kept.set(name, leaf.name);
    if (leaf.kind === 'parameter') return leaf;
    return make({ kind: 'data', name, traits: leaf.kind === 'data' ? leaf.traits : traits }, dims);
  };

  const visit = (node: Node, indices: Indices): Deferred => {
    const dims = (): Dims =>
      node.dims.map((dimension, axis) =>
        dimension === along && !indices[axis].isNew ? old(along) : dimension,
      ) as unknown as Dims;
    if (solved.includes(node as Variable)) {
      const carried = indices.filter((_, axis) => node.dims[axis] === along);
      if (!isChosen && carried.some(({ inner }) => inner))
        throw ambiguous((node as Variable).name, 'mixes the entries with each other');
      for (const index of carried) index.isNew = true;
    }
    if (isLeaf(node)) return () => rewriteLeaf(node, dims());
    if (node.kind === 'ones') return () => ones(dims());
    if (node.kind === 'shift')
      return () =>
        isIdentity(node)
          ? identity(indices.some(({ isNew }) => isNew) ? node.dims[0] : dims()[0])
          : shift(dims(), node.offset);
    const args = dispatch(indexRules, node, indices).map((own, at) => visit(node.args[at], own));
    return () => {
      const built = args.map((arg) => arg());
      if (node.kind === 'add') return addAll(built, dims());
      return node.kind === 'observed' ? make({ kind: 'observed' }, built[0].dims, built) : rebuild(node, built);
    };
  };

  const toExpression = (node: Node): Expression => combine(node, { leaves: leavesUnder(node) });
  const varies = (node: Node): boolean => solved.some((variable) => node.variables.has(variable));
  const terms = problem.terms
    .filter(({ node }) => varies(node))
    .map(({ name, node }) => toExpression(visit(node, [fresh(), fresh()])()).named(name));
  const equalities = problem.equalities
    .filter(({ difference }) => varies(difference))
    .map(({ sides }) => {
      const indices: Indices = [fresh(), fresh()];
      const [left, right] = sides.map(({ node }) => visit(node, indices)).map((side) => toExpression(side()));
      return new Equality(left, right);
    });
  return { problem: new Problem(terms, equalities), kept };
}
