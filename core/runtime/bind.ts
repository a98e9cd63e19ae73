import { checkInteger, checkNumber, describeValue, suggest } from '../base/checks.js';
import { MissingValueError, PartwiseError } from '../base/errors.js';
import { axes, namesIn, showDims, sizeFrom, UNIT } from '../compiler/language/dimensions.js';
import { descendants, isDynamicGraph, isScalar, type Leaf, type Node } from '../compiler/language/node.js';
import { show } from '../compiler/language/print/print.js';
import { dimensionNames } from '../compiler/language/problem.js';
import { DenseMatrix } from '../numeric/matrix/dense.js';
import { type Matrix, type MatrixLike, toDense, toMatrix } from '../numeric/matrix/matrix.js';
import { knownCells, withNaN } from '../numeric/matrix/missing-entries.js';
import { checkSameOrder, namesOf } from '../numeric/matrix/names.js';
import { SparseMatrix } from '../numeric/matrix/sparse.js';
import { Bindings } from './bindings.js';
import { checkData } from './check-data.js';
import { padded } from './dynamic-graphs.js';

/** Data, parameters and the sizes of free dimensions, by name. A vector may be a flat list. */
export type Values = Readonly<Record<string, MatrixLike | ArrayLike<number> | number | undefined>>;

/** A value as a matrix for its leaf. */
export function toLeafMatrix(leaf: Leaf, value: unknown): Matrix {
  const isFlat = (Array.isArray(value) || ArrayBuffer.isView(value)) && typeof (value as unknown[])[0] === 'number';
  if (isScalar(leaf) && typeof value === 'number') return new DenseMatrix(1, 1, Float64Array.of(value));
  const isVector = leaf.dims.includes(UNIT);
  const given = toMatrix(leaf.name, isFlat && isVector ? [value] : value);
  const lacksCells = leaf.kind === 'data' && leaf.traits.missing && given instanceof SparseMatrix;
  if (!isVector) return lacksCells ? knownCells(given) : given;
  const matrix = lacksCells ? withNaN(given) : toDense(given);
  return isFlat && leaf.dims[1] === UNIT ? matrix.transpose() : matrix;
}

/** Finds the sizes of the dimensions from the shapes of matrices, and remembers where each came from. */
class Sizes {
  readonly known = new Map<string, number>();
  private readonly origins = new Map<string, string>();

  set(name: string, size: number, origin: string): void {
    this.known.set(name, size);
    this.origins.set(name, origin);
  }

  /** Learns what it can from one matrix, and refuses it if it contradicts what is known. */
  match(leaf: Leaf, matrix: Pick<Matrix, 'rows' | 'columns'>): void {
    const seen = `${leaf.name} is ${matrix.rows} × ${matrix.columns}`;
    [matrix.rows, matrix.columns].forEach((size, axis) => {
      const dimension = leaf.dims[axis];
      const open = namesIn(dimension).filter((name) => !this.known.has(name));
      if (open.length === 1) {
        // The size is affine in the one open name.
        const [atOne, atTwo] = [1, 2].map((guess) => sizeFrom(new Map([...this.known, [open[0], guess]]), dimension));
        const solved = 1 + (size - atOne) / (atTwo - atOne);
        if (Number.isInteger(solved)) this.set(open[0], solved, seen);
      }
      const expected = sizeFrom(this.known, dimension);
      if (expected === size || (open.length > 1 && Number.isNaN(expected))) return;
      const reasons = namesIn(dimension)
        .filter((name) => this.known.has(name))
        .map((name) => `'${name}' is ${this.known.get(name)} (${this.origins.get(name)})`);
      const rule = `it is declared as ${showDims(leaf.dims)}${reasons.length > 0 ? `, and ${reasons.join(' and ')}` : ''}`;
      throw new PartwiseError(
        'shape',
        `${seen}, but ${rule}. Check its ${axis === 0 ? 'rows' : 'columns'}; it may need transposing.`,
      );
    });
  }
}

function checkLayouts(roots: readonly Node[], bindings: Bindings): void {
  const inputsOf = (node: Node): readonly Node[] =>
    node.kind === 'atom' ? [...node.args, node.rules.body(node.args)] : node.args;
  for (const node of descendants(roots, inputsOf)) {
    const [rows, columns] = node.dims.map((dimension) => bindings.sizeOf(dimension));
    if (node.kind === 'reshape') {
      const [given, wanted] = [
        node.args[0].dims.reduce((cells, dimension) => cells * bindings.sizeOf(dimension), 1),
        rows * columns,
      ];
      if (given !== wanted)
        throw new PartwiseError(
          'shape',
          `Cannot reshape ${show(node.args[0])}, which has ${given} cells, to ${showDims(node.dims)}, which is ${rows} × ${columns}. Check the sizes.`,
        );
    }
    const overshoots =
      node.kind === 'shift' &&
      (node.offset > 0 ? node.offset + rows > columns : node.offset < 0 && columns - node.offset > rows);
    if (node.kind === 'shift' && overshoots) {
      const [length, available] = node.offset > 0 ? [rows, columns] : [columns, rows];
      throw new PartwiseError(
        'shape',
        `A slice of ${length} from position ${Math.abs(node.offset)} does not fit into '${node.dims[node.offset > 0 ? 1 : 0]}', which has ${available}. Shorten it.`,
      );
    }
  }
}

/** Refuses data and variables that list the entries of one dimension in different orders. */
function checkNameOrder(dimensions: readonly string[], matrices: readonly (readonly [Leaf, Matrix])[]): void {
  for (const dimension of dimensions)
    checkSameOrder(
      matrices.flatMap(([{ name, dims }, matrix]) =>
        axes.flatMap((lines, axis) =>
          dims[axis] === dimension ? { owner: `the ${lines} of ${name}`, names: namesOf(matrix, axis) } : [],
        ),
      ),
    );
}

export interface BindRequest {
  readonly leaves: readonly Leaf[];
  readonly roots: readonly Node[];
  readonly values: unknown;
  /** Starts, or the values at which to evaluate. They may settle sizes too. */
  readonly variables: ReadonlyMap<Leaf, Matrix>;
  /** Names that need not be used. */
  readonly spare?: 'allowed';
  /** A process's parts of the data that has a dimension, already checked. `values` holds that dimension's whole size. */
  readonly shards?: { readonly along: string; readonly parts: ReadonlyMap<Leaf, Matrix> };
}

function readLeaf(leaf: Leaf, given: unknown): Matrix {
  if (leaf.kind === 'parameter') {
    const what = `The parameter ${leaf.name}${leaf.signed ? '' : ', which is not declared { signed: true },'}`;
    return toLeafMatrix(
      leaf,
      checkNumber(what, given ?? leaf.initial, leaf.signed ? 'finite' : 'nonnegative', 'value'),
    );
  }
  const value = given ?? (leaf.kind === 'data' ? leaf.value : undefined);
  if (value === undefined)
    throw new MissingValueError(
      'name',
      `No value is given for the data ${leaf.name} (${showDims(leaf.dims)}). Add ${leaf.name} to the values.`,
    );
  return toLeafMatrix(leaf, value);
}

/** Is it an object of values by name, and not itself a matrix? */
export const isValues = (given: unknown): given is Values =>
  typeof given === 'object' &&
  given !== null &&
  !Array.isArray(given) &&
  !('rows' in given && 'columns' in given && ('data' in given || 'get' in given)) &&
  !('dataSync' in given);

export function checkValues(values: unknown): Values {
  if (!isValues(values)) {
    throw new PartwiseError(
      'value',
      `Values go in an object by name, such as { X: matrix, k: 10 }, but this is ${describeValue(values)}.`,
    );
  }
  return values;
}

/** Checks the user's values against the declarations. */
export function bind({ leaves, roots, values, variables, spare, shards }: BindRequest): Bindings {
  const given = new Map(Object.entries(checkValues(values)).filter(([, value]) => value !== undefined));
  const constants = leaves.filter((leaf) => leaf.kind !== 'variable' && !isDynamicGraph(leaf));
  const dimensions = dimensionNames([...leaves, ...roots]);
  const names = [
    ...constants.filter((leaf) => leaf.kind !== 'data' || !leaf.value).map(({ name }) => name),
    ...dimensions,
  ];
  for (const name of spare ? [] : given.keys()) {
    if (names.includes(name)) continue;
    if (leaves.some((leaf) => leaf.name === name && leaf.kind === 'variable'))
      throw new PartwiseError(
        'name',
        `${name} is a variable, so it takes no value. To start from a matrix, use the option { init: { ${name}: … } }.`,
      );
    throw new PartwiseError(
      'name',
      `The problem has no data, parameter or dimension named '${name}'. ${suggest(name, names)}`,
    );
  }
  const sizes = new Sizes();
  for (const name of dimensions.filter((dimension) => given.has(dimension))) {
    sizes.set(name, checkInteger(`The dimension ${name}`, given.get(name), 1, 'value'), 'as given');
  }
  const matrices = new Map(
    constants.map((leaf) => [leaf, shards?.parts.get(leaf) ?? readLeaf(leaf, given.get(leaf.name))]),
  );
  const wholeShape = ({ dims }: Leaf, matrix: Matrix) => {
    const [rows, columns] = dims.map((dimension) =>
      dimension === shards?.along ? sizes.known.get(dimension) : undefined,
    );
    return { rows: rows ?? matrix.rows, columns: columns ?? matrix.columns };
  };
  // A second pass settles products such as 'a*b' that had two open names in the first.
  for (const [leaf, matrix] of [...matrices, ...variables, ...matrices, ...variables])
    sizes.match(leaf, wholeShape(leaf, matrix));
  const open = dimensions.find((name) => !sizes.known.has(name));
  if (open)
    throw new PartwiseError(
      'name',
      `The size of the dimension '${open}' is unknown, since no data has it. Add it to the values, as in { ${open}: 10 }.`,
    );
  for (const [leaf, matrix] of matrices) if (leaf.kind === 'data' && !shards?.parts.has(leaf)) checkData(leaf, matrix);
  checkNameOrder(dimensions, [...matrices, ...variables]);
  for (const graph of leaves.filter(isDynamicGraph)) {
    const nodes = sizeFrom(sizes.known, graph.dims[0]);
    matrices.set(graph, padded(SparseMatrix.fromTriplets(nodes, nodes, [], [], []), graph.recipe.neighbors));
  }
  const bindings = new Bindings(
    leaves,
    sizes.known,
    new Map([...matrices].map(([leaf, matrix]) => [leaf.name, matrix])),
  );
  checkLayouts(roots, bindings);
  return bindings;
}
