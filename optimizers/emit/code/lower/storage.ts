// Exported code is written before any size is known. It is planned for nominal sizes, and a large data matrix may be sparse.
import { findApproximations } from '../../../../core/compiler/derive/approximations.js';
import { transpose } from '../../../../core/compiler/language/algebra/index.js';
import {
  type Dims,
  namesIn,
  sameDims,
  sizeFrom,
  transposedDims,
} from '../../../../core/compiler/language/dimensions.js';
import { masksOf } from '../../../../core/compiler/language/missing.js';
import { descendants, isLeaf, type Node } from '../../../../core/compiler/language/node.js';
import { dimensionNames } from '../../../../core/compiler/language/problem.js';
import { isScaling } from '../../../../core/compiler/lower/cells.js';
import { Layout } from '../../../../core/compiler/lower/layout.js';
import type { Algorithm } from '../../../compile/algorithm.js';

const [LONG, MEDIUM, SHORT, DENSITY] = [4000, 400, 10, 0.01];

/** From this many cells on a matrix is worth avoiding. A factor has fewer. */
export const LARGE = 10 * LONG * SHORT;

/** A rank is short, and data that a product approximates is long. Other sides of data, such as a dictionary's atoms, lie between. */
function nominalSizes({ problem: { leaves, roots }, ranks }: Algorithm): Map<string, number> {
  const long = findApproximations(roots)
    .filter(({ model }) => descendants([model]).some((part) => part.kind === 'matmul' && !isScaling(part)))
    .flatMap(({ target }) => target.dims.flatMap(namesIn));
  const sizeOf = (name: string): number =>
    ranks.has(name) ? SHORT : long.length === 0 || long.includes(name) ? LONG : MEDIUM;
  return new Map(dimensionNames([...leaves, ...roots]).map((name) => [name, sizeOf(name)]));
}

export class Storage {
  readonly layout: Layout;

  /** `dense` lists matrices that an iteration holds whole in any case. Data of their shapes gains nothing from being sparse. */
  constructor(
    private readonly algorithm: Algorithm,
    private readonly dense: readonly Node[],
  ) {
    const { leaves } = algorithm.problem;
    const sizes = nominalSizes(algorithm);
    const sizeOf = (dimension: string): number => sizeFrom(sizes, dimension);
    const entriesOf = (name: string): number | undefined => {
      const leaf = leaves.find((other) => other.name === name) as Node;
      return this.maySparse(leaf) ? DENSITY * sizeOf(leaf.dims[0]) * sizeOf(leaf.dims[1]) : undefined;
    };
    this.layout = new Layout({ leaves, sizeOf, entriesOf });
    // Either side of the data may be the longer one, so X Xᵀ counts as larger than X, and so does Xᵀ X.
    const { cells } = this.layout;
    this.layout.cells = (dims) => cells(dims) * (dims[0] === dims[1] && sizeOf(dims[0]) >= LONG ? 4 : 1);
  }

  isLarge = ({ dims }: Node): boolean => dims.every((dimension) => this.layout.sizeOf(dimension) > SHORT ** 2);

  isHeldWhole = ({ dims }: Node): boolean =>
    this.dense.some((other) => sameDims(other.dims, dims) || sameDims(other.dims, transposedDims(dims)));

  /** The declared leaf or its mask, for a twin of it that is known to be nonnegative. Both have one name. */
  declared = (node: Node): Node => {
    if (node.kind === 'observed') return masksOf(this.declared(node.args[0]))[0];
    return (isLeaf(node) && this.algorithm.problem.leaves.find(({ name }) => name === node.name)) || node;
  };

  maySparse(leaf: Node): boolean {
    if (leaf.kind !== 'data' || leaf.value || !this.isLarge(leaf)) return false;
    return leaf.traits.graph || !this.isHeldWhole(leaf);
  }

  /** The data matrix or shift, perhaps transposed, outside of whose stored cells a node is zero. */
  patternOf = (node: Node): Node | undefined => (this.isLarge(node) ? this.layout.sparsityOf(node)?.source : undefined);

  /** A large matrix is computed in the orientation of the data, so that it and its transpose are one value. */
  isTransposed(node: Node): boolean {
    const has = (dims: Dims): boolean => this.algorithm.problem.leaves.some((leaf) => sameDims(leaf.dims, dims));
    const pattern = this.patternOf(node);
    if (pattern) return pattern.kind === 'transpose' && this.patternOf(transpose(node))?.kind !== 'transpose';
    return this.isLarge(node) && !has(node.dims) && has(transpose(node).dims);
  }
}
