// From the nodes of an algorithm to expressions of exported code.
import {
  constant,
  constantValue,
  distancesAsProducts,
  EPSILON,
  identity,
  NEGLIGIBLE,
  subtract,
  TINY,
  transpose,
  untransposed,
} from '../../../../core/compiler/language/algebra/index.js';
import { UNIT } from '../../../../core/compiler/language/dimensions.js';
import { masksOf } from '../../../../core/compiler/language/missing.js';
import {
  CELLWISE,
  dispatch,
  forKinds,
  isIdentity,
  isScalar,
  memoized,
  type Node,
  type NodeOf,
  type Rules,
} from '../../../../core/compiler/language/node.js';
import { isScaling } from '../../../../core/compiler/lower/cells.js';
import { Distribution, pairOf } from '../../../../core/compiler/lower/distribute.js';
import { preparer } from '../../../../core/compiler/lower/prepare.js';
import { apply, cellwise, filled, headOf, scalar, sizeOf } from '../expression.js';
import { entrywiseCode, powerCode, productCode, sumCode } from './cells.js';
import { Chains } from './chains.js';
import type { Externals } from './externals.js';
import { routineCode, withNormsKept } from './routines.js';
import { LARGE, type Storage } from './storage.js';
import { sweepCode } from './sweeps.js';

const roundingUnits = new Map<Node, Node>([
  [EPSILON, scalar('EPSILON')],
  [NEGLIGIBLE, scalar('NEGLIGIBLE')],
  [TINY, scalar('TINY')],
]);

const cellRules: Pick<Rules<Node, [(node: Node) => Node]>, (typeof CELLWISE)[number]> = {
  add: sumCode,
  multiply: productCode,
  power: powerCode,
  entrywise: entrywiseCode,
};

const isEntrywise = (node: Node): boolean => node.kind in cellRules || isScaling(node);
const cellsCode = (node: Node, translate: (node: Node) => Node): Node =>
  isScaling(node)
    ? productCode(node, translate)
    : dispatch(cellRules as Rules<Node, [typeof translate]>, node, translate);

const shiftCode = ({ dims, offset }: NodeOf<'shift'>): Node => apply('shift', dims, ...dims.map(sizeOf), offset);

export class Translation {
  readonly chains = new Chains(this);
  readonly prepare: (node: Node) => Node;
  private readonly distribution: Distribution;

  /** `asWritten` is the twin that expands no difference, which takes longer and cancels less. That one has none. */
  constructor(
    readonly storage: Storage,
    readonly externals: Externals,
    readonly asWritten?: Translation,
  ) {
    this.distribution = new Distribution(storage.layout, { dense: LARGE, sparse: LARGE });
    const prepare = preparer(storage.layout.sizeOf);
    this.prepare = (node) => prepare(withNormsKept(node));
  }

  /** Any node of the algorithm, in its whole shape. The other methods take nodes that have been prepared. */
  value = (node: Node): Node => this.whole(this.prepare(node));

  whole = (node: Node): Node => filled(this.cells(node), node.dims);

  /** A dense value, which may be a number, a row or a column that stands for the whole. */
  cells: (node: Node) => Node = memoized((node) => {
    const number = constantValue(node);
    if (number !== undefined) return constant(number);
    if (headOf(untransposed(node))) return node;
    if (this.storage.isTransposed(node) && node.kind !== 'transpose' && isEntrywise(node))
      return transpose(this.cells(transpose(node)));
    const isSparse = this.storage.patternOf(node) && !['diag', 'shift', 'transpose'].includes(node.kind);
    return isSparse ? apply('dense', node.dims, this.operand(node)) : dispatch(this.rules, node);
  });

  /** A factor of a product, which is sparse wherever its data is. */
  operand = (node: Node): Node => {
    const pattern = this.storage.patternOf(node);
    if (!pattern) return this.whole(node);
    if (this.storage.isTransposed(node)) return transpose(this.operand(transpose(node)));
    if (node.kind === 'shift') return shiftCode(node);
    return isEntrywise(node)
      ? apply('like', node.dims, this.carrierOf(pattern), this.on(pattern)(node))
      : this.storage.declared(node);
  };

  /** The matrix that stores the cells of a pattern. MATLAB stores no zero, so for data with missing cells it is the mask. */
  private carrierOf(pattern: Node): Node {
    const matrix = this.operand(masksOf(pattern)[0] ?? pattern);
    return matrix.kind === 'transpose' ? apply('by_rows', matrix.dims, matrix) : matrix;
  }

  private readonly patterns = new Map<Node, (node: Node) => Node>();

  /** Translates nodes in the stored cells of a pattern alone. */
  private on(pattern: Node): (node: Node) => Node {
    const carrier = this.carrierOf(pattern);
    const sampled = (node: Node): Node => {
      if (isScalar(node) || constantValue(node) !== undefined) return this.cells(node);
      if (node.dims.includes(UNIT)) return apply('cells_on', node.dims, carrier, this.whole(node));
      if (isEntrywise(node)) return cellsCode(node, translate);
      if (node.kind === 'distances') return apply('distances_on', node.dims, carrier, ...node.args.map(this.whole));
      if (node.kind === 'matmul') return apply('product_on', node.dims, carrier, ...this.chains.halves(node));
      const matrix = this.operand(node);
      return matrix === carrier ? apply('stored', node.dims, carrier) : apply('cells_on', node.dims, carrier, matrix);
    };
    const translate = this.patterns.get(pattern) ?? memoized(sampled);
    this.patterns.set(pattern, translate);
    return translate;
  }

  reduce(reduction: 'total' | 'largest', node: Node): Node {
    if (isScalar(node)) return this.cells(node);
    if (this.storage.isTransposed(node)) return this.reduce(reduction, transpose(node));
    const pattern = reduction === 'total' || node.nonnegative ? this.storage.patternOf(node) : undefined;
    if (pattern) return scalar(reduction === 'total' ? 'total' : 'peak', this.on(pattern)(node));
    return scalar(reduction, untransposed(reduction === 'total' ? this.whole(node) : this.cells(node)));
  }

  private chain(node: Node): Node {
    if (isScaling(node)) return productCode(node, this.cells);
    const { isLarge, isHeldWhole } = this.storage;
    const isFormed = node.args.some(
      (factor) => factor.kind in cellRules && isLarge(factor) && isHeldWhole(factor) && isDense(factor),
    );
    const distributed = this.asWritten && !isFormed ? this.distribution.distribute(node) : undefined;
    if (!distributed) return isScalar(node) ? this.chains.closed(node.args) : this.chains.open(node.args);
    const squared = node.dims.includes(UNIT) && node.args.find((factor) => isLarge(factor) && pairOf(factor));
    if (!squared || !this.asWritten) return this.cells(distributed);
    // An expanded square cancels, so a fit forms a small residual as it is written.
    const [cells, exact] = [scalar('*', ...squared.dims.map(sizeOf)), scalar('lambda', this.asWritten.whole(node))];
    return apply('unless_small', node.dims, this.whole(distributed), cells, exact);
  }

  private readonly rules: Rules<Node> = {
    ...forKinds(['data', 'parameter', 'observed'], (node: Node) => this.storage.declared(node)),
    variable: (node) => node,
    ...forKinds(CELLWISE, (node: Node) => cellsCode(node, this.cells)),
    ...forKinds(['atom', 'frozen'], (node: Node) => this.cells(this.prepare(node))),
    state: (node) => roundingUnits.get(node) ?? node,
    ones: () => constant(1),
    shift: (node) =>
      isIdentity(node)
        ? apply('identity', node.dims, sizeOf(node.dims[0]))
        : apply('dense', node.dims, shiftCode(node)),
    add: (node) => {
      const collected = isScalar(node) ? undefined : this.distribution.collect(node, this.chains.isKnown);
      return collected ? this.cells(collected) : sumCode(node, this.cells);
    },
    matmul: (node) => this.chain(node),
    transpose: ({ args }) => transpose(this.cells(args[0])),
    diag: ({ args, dims }) => apply('diagonal', dims, this.whole(args[0])),
    largest: ({ args }) => this.reduce('largest', args[0]),
    distances: (node) => {
      // Rounding in the expansion must not make a distance negative, nor part a row from itself.
      const rounded = cellwise('maximum', this.cells(distancesAsProducts(node)), 0);
      if (node.args[0] !== node.args[1] || isScalar(node)) return rounded;
      return cellwise('multiply', rounded, this.cells(subtract(constant(1), identity(node.dims[0]))));
    },
    kronecker: ({ args, dims }) => apply('kron', dims, ...args.map(this.whole)),
    reshape: (node) => {
      if (isScalar(node)) return this.reduce('total', node.args[0]);
      const given = this.whole(node.args[0]);
      const ordered = node.swap ? apply('swap_axes', given.dims, given, ...node.swap.map(sizeOf)) : given;
      return apply('reshaped', node.dims, ordered, ...node.dims.map(sizeOf));
    },
    sweep: (node) => sweepCode(node, this),
    call: (node) => routineCode(node, this),
  };
}

/** Is a summand of the matrix, or of what it squares, a slot? Then its expansion would save no memory and little time. */
const isDense: (node: Node) => boolean = memoized(
  (node) =>
    ['variable', 'state'].includes(untransposed(node).kind) ||
    (node.kind in cellRules && node.args.some((arg) => !isScalar(arg) && isDense(arg))),
);
