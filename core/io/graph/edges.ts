import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import type { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { checkLimit } from '../common/limits.js';
import type { ReadOptions } from '../common/options.js';
import { detectDecimal, detectDialect } from '../table/dialect.js';
import { findColumn } from '../table/layout.js';
import { type DecimalMark, isNumber, isText, parseNumber } from '../text/numbers.js';
import { nextRow, sampleRows } from '../text/rows.js';
import { type Row, Scanner } from '../text/scanner.js';
import { adjacency, type Edges } from './adjacency.js';

const sourceHeading = /^(source|src|from|start|head)([ _]?(node)?[ _]?(id)?)$/i;
const targetHeading = /^(target|dst|dest|destination|to|end|tail)([ _]?(node)?[ _]?(id)?)$/i;
const isInteger = (cell: string): boolean => /^(0|-?[1-9]\d{0,14})$/.test(cell);
const filled = (cells: readonly string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;

function edgeDelimiter(bytes: Uint8Array, start: number): string {
  const mostly = (delimiter: string, test: (cells: readonly string[]) => boolean): boolean => {
    const rows = sampleRows(bytes, delimiter, start, 40);
    return 2 * rows.filter(({ cells }) => test(cells)).length > rows.length;
  };
  const found = ['\t', ';', '|', ','].find((delimiter) => mostly(delimiter, (cells) => cells.length > 1));
  // In 'a b 0,5' the comma belongs to the weight.
  const weighted = ([a, b, c = '']: readonly string[]): boolean =>
    !`${a}${b}`.includes(',') && (isNumber(c) || c[0] === '{');
  return !found || (found === ',' && mostly(' ', weighted)) ? ' ' : found;
}

function isHeader(scanner: Scanner, [first, ...below]: readonly Row[]): boolean {
  const [a, b = '', weight = ''] = first.cells;
  if (first.cells.some((cell) => sourceHeading.test(cell)) && first.cells.some((cell) => targetHeading.test(cell)))
    return true;
  if (below.length === 0 || !isText(a) || !isText(b)) return false;
  if (below.every(({ cells }) => isInteger(cells[0]) && isInteger(cells[1]))) return true;
  if (isText(weight) && !below.some(({ cells }) => isText(cells[2] ?? ''))) return true;
  // 'gene1, gene2' is a header unless other nodes are named alike.
  const stem = a.slice(0, -1);
  const paired = stem.length > 1 && b.startsWith(stem) && /^(12|ab)$/i.test(a.slice(-1) + b.slice(stem.length));
  const isAlone = paired && !below.some(({ cells }) => cells.some((cell) => cell.startsWith(stem)));
  // 'user, item' above named users and numbered items.
  const topsNumbers = below.length > 1 && [0, 1].some((end) => below.every(({ cells }) => isNumber(cells[end] ?? '')));
  if (!isAlone && !topsNumbers) return false;
  throw scanner.fault(first.start, 'could be a header or an edge. Say which: { header: true } or { header: false }.');
}

/** The columns of the source, the target and, if there is one, the weight. */
function edgeColumns(width: number, names: readonly string[] | undefined, options: ReadOptions): number[] {
  const skipped = options.skipColumns?.map((column) => findColumn({ names, width }, 'skipColumns', column));
  const kept = Array.from({ length: width }, (_, column) => column).filter((column) => !skipped?.includes(column));
  const named = (heading: RegExp): number | undefined => kept.find((column) => heading.test(names?.[column] ?? ''));
  const [source, target, weight] = [sourceHeading, targetHeading, /^weight$/i].map(named);
  const ends = source !== undefined && target !== undefined ? [source, target] : kept.slice(0, 2);
  const rest = weight === undefined ? kept.filter((column) => !ends.includes(column)) : [weight];
  if (ends.length === 2 && rest.length < 2) return [...ends, ...rest];
  const advice = 'Check the option delimiter, pass over a title with skipLines, or leave columns out with skipColumns.';
  throw new PartwiseError(
    'file',
    `its first row has a width of ${kept.length}, but an edge is two nodes and perhaps a weight. ${advice}`,
  );
}

/** NetworkX ends each line with the edge's attributes, as `{}` or `{'weight': 2}`. */
function plainCells({ cells }: Row): readonly string[] {
  if (cells[2]?.[0] !== '{') return cells;
  return [cells[0], cells[1], /'weight': *([^,}]*)/.exec(cells.slice(2).join(' '))?.[1] ?? '1'];
}

function readWeight(scanner: Scanner, row: Row, cell: string, decimal: DecimalMark): number {
  const weight = parseNumber(cell, decimal);
  if (weight !== undefined && !Number.isNaN(weight)) return weight;
  throw scanner.fault(
    row.start,
    `has ${describeValue(cell)} for a weight. Mend it, or leave the column out with skipColumns.`,
  );
}

/** Numbered nodes are put in rising order; named ones stay in the order in which they first appear. */
function inOrder(nodes: ReadonlyMap<string, number>, edges: Edges): [string[], Edges] {
  const names = [...nodes.keys()];
  if (!names.every(isInteger)) return [names, edges];
  const numbers = names.map(Number);
  const order = [...names.keys()].sort((a, b) => numbers[a] - numbers[b]);
  const rank = new Int32Array(order.length);
  for (const [place, node] of order.entries()) rank[node] = place;
  const [sources, targets] = [edges.sources, edges.targets].map((ends) => ends.map((node) => rank[node]));
  return [order.map((node) => names[node]), { ...edges, sources, targets }];
}

export function readEdges(bytes: Uint8Array, options: ReadOptions): SparseMatrix {
  const { delimiter, start } = detectDialect(bytes, options, edgeDelimiter);
  const rows = sampleRows(bytes, delimiter, start, 200);
  const titles = rows.findIndex(({ cells }) => filled(cells) > 1 || !isText(cells[0]));
  const sample = rows.slice(Math.max(titles, 0));
  const scanner = new Scanner(bytes, delimiter, rows[titles - 1]?.end ?? start);
  if (sample.length === 0)
    throw new PartwiseError('file', 'it has no edges. Check that the right file was saved in full.');
  const names = (options.header ?? isHeader(scanner, sample)) ? nextRow(scanner)?.cells : undefined;
  const width = filled(plainCells(sample[0]));
  const [source, target, weight] = edgeColumns(width, names, options);
  const body = { delimiter, start: scanner.position };
  const attributes = sample[0].cells[2]?.[0] === '{';
  const decimal =
    options.decimal ??
    (weight === undefined || attributes ? '.' : detectDecimal(bytes, body, (column) => column === weight));
  const nodes = new Map<string, number>();
  const edges: Edges = { sources: [], targets: [], weights: [] };
  const nodeOf = (name: string): number => nodes.get(name) ?? nodes.set(name, nodes.size).size - 1;
  for (let row = nextRow(scanner); row; row = nextRow(scanner)) {
    const cells = plainCells(row);
    if (cells.length < width || filled(cells) > width || !cells[source] || !cells[target]) {
      const seen = `lacks a node, or differs from the ${width} cells of the first row`;
      throw scanner.fault(
        row.start,
        `${seen}. Mend it, pass over a title with skipLines, or give the option delimiter.`,
      );
    }
    edges.sources.push(nodeOf(cells[source]));
    edges.targets.push(nodeOf(cells[target]));
    edges.weights.push(weight === undefined ? 1 : readWeight(scanner, row, cells[weight], decimal));
    checkLimit('edges', edges.weights.length);
    checkLimit('nodes', nodes.size);
  }
  if (nodes.size === 0)
    throw new PartwiseError('file', 'it has a header but no edges. If that line is one, give { header: false }.');
  return adjacency(...inOrder(nodes, edges), options.directed ?? false);
}
