import { checkBoolean, checkInteger, checkNumber, checkOptions } from '../../base/checks.js';
import { type ClassIndices, checkClassIndices, classMembers } from '../matrix/labels.js';
import { type MatrixLike, toDense } from '../matrix/matrix.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { buildSparse, checkSymmetric, toSquare } from '../matrix/square.js';

/** Two symmetric, nonnegative graphs on the samples. */
export interface LabelGraphs {
  /** Joins samples whose codes should be near each other. */
  within: SparseMatrix;
  /** Joins samples whose codes should be far apart. */
  between: SparseMatrix;
}

/** The options of {@link marginGraphs}. */
export interface MarginGraphsOptions {
  /** How many of its most similar classmates each labelled sample is joined to, at most. The default is 5. */
  readonly neighbors?: number;
  /** For each class, how many of the most similar pairs across its border are joined, at most. The default is 3. */
  readonly pairs?: number;
  /** The weight of an edge between two labelled samples. The default is 1. */
  readonly weight?: number;
  /** Whether unlabelled samples are joined too, with weight 1. The default is false. */
  readonly transductive?: boolean;
}

/**
 * The graphs whose Laplacians differ by minus the between-class scatter (Peng, Luo, Guan and Fan, 2017). With n_c
 * samples labelled c and N labelled in all, `within` is 1/n_c − 1/N inside class c, the diagonal included, and `between`
 * is 1/N across classes. Unlabelled samples have no edges.
 */
export function classGraphs(labels: ClassIndices): LabelGraphs {
  const list = checkClassIndices('classGraphs', labels);
  const known = Array.from(list.keys()).filter((i) => list[i] >= 0);
  const sizes = new Map(classMembers(list).map((members) => [list[members[0]], members.length]));
  const build = (alike: boolean): SparseMatrix =>
    buildSparse(list.length, (add) => {
      for (const i of known) {
        const weight = alike ? 1 / (sizes.get(list[i]) ?? 1) - 1 / known.length : 1 / known.length;
        for (const j of known) if ((list[i] === list[j]) === alike) add(weight, i, j);
      }
    });
  return { within: build(true), between: build(false) };
}

/** The `count` most similar of the cells (i, j), i ≠ j, as positions in `scores`. Ties go to the earlier cell. */
function bestCells(scores: Float64Array, size: number, rows: number[], columns: number[], count: number): number[] {
  const best: number[] = [];
  for (const i of rows) {
    for (const j of columns) {
      const cell = i * size + j;
      let place = best.length;
      while (place > 0 && scores[best[place - 1]] < scores[cell]) place--;
      if (i === j || place === count) continue;
      best.splice(place, 0, cell);
      if (best.length > count) best.pop();
    }
  }
  return best;
}

/**
 * The graphs of marginal Fisher analysis (Yan, Xu, Zhang, Zhang, Yang and Lin, 2007), on a symmetric similarity in which
 * larger means nearer. `within` joins two labelled samples when either is among the nearest classmates of the other.
 * `between` joins, for each class, the nearest pairs of a member and a sample labelled otherwise. If `transductive`,
 * `within` also joins a pair with an unlabelled member when either is among the nearest of the other over all samples.
 * Ties go to the lower index.
 */
export function marginGraphs(
  similarity: MatrixLike,
  labels: ClassIndices,
  options: MarginGraphsOptions = {},
): LabelGraphs {
  checkOptions('marginGraphs', options, ['neighbors', 'pairs', 'weight', 'transductive']);
  const { neighbors = 5, pairs = 3, weight = 1, transductive = false } = options;
  checkInteger('The neighbors of marginGraphs', neighbors, 1);
  checkInteger('The pairs of marginGraphs', pairs, 1);
  checkNumber('The weight of marginGraphs', weight, 'nonnegative');
  checkBoolean("The option 'transductive' of marginGraphs", transductive);
  const name = 'The similarity given to marginGraphs';
  const { rows: size, data } = toDense(checkSymmetric(name, toSquare(name, similarity)));
  const list = checkClassIndices('marginGraphs', labels, size);
  const [all, classes] = [Array.from(list.keys()), classMembers(list)];
  const [rowOf, columnOf] = [(cell: number): number => Math.floor(cell / size), (cell: number): number => cell % size];
  const bothKnown = (i: number, j: number): boolean => list[i] >= 0 && list[j] >= 0;
  const nearestAmong = (group: number[]): number[] =>
    group.flatMap((i) => bestCells(data, size, [i], group, neighbors));
  const join = (cells: number[]): SparseMatrix => {
    const [from, to] = [cells.map(rowOf), cells.map(columnOf)];
    const zeros = new Float64Array(2 * cells.length);
    const pattern = SparseMatrix.fromTriplets(size, size, from.concat(to), to.concat(from), zeros);
    return pattern.mapStored((_, i, j) => (bothKnown(i, j) ? weight : 1));
  };

  const unlabelled = transductive ? nearestAmong(all).filter((cell) => !bothKnown(rowOf(cell), columnOf(cell))) : [];
  const borders = classes.flatMap((members) => {
    const others = all.filter((j) => list[j] >= 0 && list[j] !== list[members[0]]);
    return bestCells(data, size, members, others, pairs);
  });
  return { within: join(classes.flatMap(nearestAmong).concat(unlabelled)), between: join(borders) };
}
