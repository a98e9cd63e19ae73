// The lines that read the caller's values, and hold them to the declarations.
import { constantPart, requirementsIn } from '../../../../core/compiler/derive/domains.js';
import {
  abs,
  add,
  cellCount,
  constant,
  entrywise,
  largest,
  multiply,
  positivePart,
  scale,
  subtract,
} from '../../../../core/compiler/language/algebra/index.js';
import { axes, namesIn, showDims, UNIT } from '../../../../core/compiler/language/dimensions.js';
import { masksOf } from '../../../../core/compiler/language/missing.js';
import {
  descendants,
  isDynamicGraph,
  isScalar,
  type Leaf,
  type Node,
  type NodeOf,
} from '../../../../core/compiler/language/node.js';
import { show } from '../../../../core/compiler/language/print/print.js';
import { dimensionNames, type Problem } from '../../../../core/compiler/language/problem.js';
import { apply, cellwise, key, scalar, sizeName, sizeOf, text } from '../expression.js';
import type { Translation } from '../lower/translation.js';
import { GIVEN, type Line, onlyIf, report, set } from './lines.js';

/** The data that the caller must give. */
export const givenData = ({ leaves }: Problem): NodeOf<'data'>[] =>
  leaves.filter((leaf): leaf is NodeOf<'data'> => leaf.kind === 'data' && !leaf.value && !isDynamicGraph(leaf));

export const parametersOf = ({ leaves }: Problem): NodeOf<'parameter'>[] =>
  leaves.filter((leaf) => leaf.kind === 'parameter');

export const dimensionsOf = ({ leaves, roots }: Problem): string[] => dimensionNames([...leaves, ...roots]);

export const traitsOf = ({ traits }: NodeOf<'data'>): string[] =>
  (['nonnegative', 'symmetric', 'missing'] as const).filter((trait) => traits[trait]);

/** The size that one side of a matrix implies for a name in its dimension. It is NaN if the matrix or another name is not given. */
function impliedSize(leaf: Leaf, axis: number, name: string, settled: readonly string[]): Node {
  const value = leaf.kind === 'data' ? leaf.value : undefined;
  const extent = value
    ? constant(value[axes[axis]])
    : scalar('extent', GIVEN, key(leaf.name), text(leaf.dims.includes(UNIT) ? 'cells' : axes[axis]));
  const parts = leaf.dims[axis].split('*');
  const own = parts.findIndex((part) => namesIn(part).includes(name));
  const known = (part: string): Node =>
    namesIn(part).every((other) => settled.includes(other))
      ? sizeOf(part)
      : scalar('read_number', GIVEN, key(part), Number.NaN);
  const size = parts.toSpliced(own, 1).reduce((rest, part) => scalar('/', rest, known(part)), extent);
  const shortening = (parts[own].length - name.length) / '-1'.length;
  return shortening > 0 ? scalar('+', size, shortening) : size;
}

function readSizes(problem: Problem): Line[] {
  const leaves = problem.leaves.filter((leaf) => leaf.kind !== 'parameter' && !isDynamicGraph(leaf));
  const sidesWith = (name: string) =>
    leaves.flatMap((leaf) =>
      leaf.dims.flatMap((dimension, axis) => (namesIn(dimension).includes(name) ? { leaf, axis } : [])),
    );
  const sureSide = (name: string) =>
    sidesWith(name).find(({ leaf, axis }) => leaf.kind === 'data' && leaf.dims[axis] === name);
  const names = dimensionsOf(problem).toSorted((a, b) => Number(!sureSide(a)) - Number(!sureSide(b)));
  return names.map((name, at) => {
    const sure = sureSide(name);
    const implied = (sure ? [sure] : sidesWith(name)).map(({ leaf, axis }) =>
      impliedSize(leaf, axis, name, names.slice(0, at)),
    );
    return set(sizeName(name), scalar('read_size', GIVEN, key(name), ...implied));
  });
}

function readData(leaf: NodeOf<'data'>, { storage }: Translation): Line[] {
  const { dims, value } = leaf;
  const whole = (given: Node): Node =>
    isScalar(leaf) ? scalar('total', given) : storage.maySparse(leaf) || value ? given : apply('dense', dims, given);
  if (value) return [set(leaf, whole(apply('table', dims, ...value.to2DArray().map((row) => scalar('list', ...row)))))];
  const matrix = apply('read_matrix', dims, GIVEN, key(leaf.name), ...dims.map(sizeOf), ...traitsOf(leaf).map(text));
  const [mask] = masksOf(leaf);
  if (!mask) return [set(leaf, whole(matrix))];
  const mapped = (name: 'known' | 'zero_if_nan'): Node =>
    whole(apply('like', dims, leaf, cellwise(name, apply('stored', dims, leaf))));
  return [set(leaf, matrix), set(mask, mapped('known')), set(leaf, mapped('zero_if_nan'))];
}

/** What the atoms require of the constants, and what reshapes and slices require of the sizes. */
function checks({ roots }: Problem, { value }: Translation): Line[] {
  const refuse = (excess: Node, message: string): Line =>
    onlyIf(scalar('>', value(excess), 0), report('fail', message));
  const domains = roots.flatMap(requirementsIn).flatMap(({ node, need, weights, atom }) => {
    if (node.variables.size > 0 || (need === 'nonnegative' && node.nonnegative)) return [];
    const outside =
      need === 'positive'
        ? subtract(constant(1), entrywise('greater', node, constant(0)))
        : positivePart(scale(-1, node));
    const counted = multiply(outside, abs(weights ? constantPart(weights) : constant(1)));
    return refuse(largest(counted), `${show(atom)} needs ${show(node)} to be ${need}.`);
  });
  const inputsOf = (node: Node): readonly Node[] => (node.kind === 'atom' ? [node.rules.body(node.args)] : node.args);
  const layouts = descendants(roots, inputsOf).flatMap((node) => {
    if (node.kind === 'reshape') {
      const [given, wanted] = [node.args[0].dims, node.dims].map((dims) => dims.join('*').split('*').sort().join());
      const excess = abs(subtract(cellCount(node.dims), cellCount(node.args[0].dims)));
      return given === wanted ? [] : refuse(excess, `Cannot reshape ${show(node.args[0])} to ${showDims(node.dims)}.`);
    }
    if (node.kind !== 'shift' || node.offset === 0) return [];
    const [offset, [length, available]] = [Math.abs(node.offset), node.offset > 0 ? node.dims : node.dims.toReversed()];
    if ((offset === 1 && length === `${available}-1`) || offset + Number(length) <= Number(available)) return [];
    const excess = add(constant(offset), subtract(cellCount([length, UNIT]), cellCount([available, UNIT])));
    return refuse(excess, `A slice of ${length} from position ${offset} does not fit into ${available}.`);
  });
  return [...domains, ...layouts];
}

/** They follow the assignment of `GIVEN`. */
export const inputLines = (problem: Problem, translation: Translation): Line[] => [
  ...readSizes(problem),
  ...problem.leaves.flatMap((leaf) =>
    leaf.kind === 'data' && !isDynamicGraph(leaf) ? readData(leaf, translation) : [],
  ),
  ...parametersOf(problem).map((leaf) =>
    set(
      leaf,
      scalar('read_number', GIVEN, key(leaf.name), leaf.initial, ...(leaf.signed ? [] : [text('nonnegative')])),
    ),
  ),
  ...checks(problem, translation),
];
