import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { checkCell, DenseMatrix } from '../matrix/dense.js';
import { averageLinkage, cutTree } from './average-linkage.js';

/** `matrix` forms at most this many rows, which take 800 MB. */
const MOST_ROWS = 10_000;

/** The clusters of all runs, numbered apart, and the samples gathered into groups that no run separates. */
function groupSamples(runs: readonly (readonly (number | string)[])[]) {
  let markCount = 0;
  const numbered = runs.map((labels) => {
    const numbers = new Map<number | string, number>();
    for (const label of labels) if (!numbers.has(label)) numbers.set(label, markCount++);
    return Int32Array.from(labels, (label) => numbers.get(label) as number);
  });
  const known = new Map<string, number>();
  const [marks, samples]: [Int32Array[], number[][]] = [[], []];
  const groupOf = Int32Array.from(runs[0], (_, sample) => {
    const own = Int32Array.from(numbered, (run) => run[sample]);
    const key = own.join();
    if (!known.has(key)) {
      known.set(key, marks.push(own) - 1);
      samples.push([]);
    }
    samples[known.get(key) as number].push(sample);
    return known.get(key) as number;
  });
  return { marks, markCount, samples, groupOf };
}

/** Σ C_ij and Σ C_ij² over all cells, from the sizes of the clusters and of their intersections. */
function moments(marks: readonly Int32Array[], sizes: readonly number[], markCount: number): [number, number] {
  const runs = marks[0].length;
  let [sum, squares] = [0, 0];
  for (let a = 0; a < runs; a++) {
    for (let b = a; b < runs; b++) {
      const shared = new Map<number, number>();
      marks.forEach((own, group) => {
        const pair = own[a] * markCount + own[b];
        shared.set(pair, (shared.get(pair) ?? 0) + sizes[group]);
      });
      let together = 0;
      for (const count of shared.values()) together += count * count;
      squares += a === b ? together : 2 * together;
      if (a === b) sum += together;
    }
  }
  return [sum / runs, squares / runs ** 2];
}

/** For the cluster that the runs find least well, the mean Jaccard index with its best match in each run. */
function weakestCluster(
  clusters: readonly (readonly number[])[],
  marks: readonly Int32Array[],
  sizes: readonly number[],
): number {
  const tally = (groups: Iterable<number>, run: number): Map<number, number> => {
    const counts = new Map<number, number>();
    for (const group of groups) counts.set(marks[group][run], (counts.get(marks[group][run]) ?? 0) + sizes[group]);
    return counts;
  };
  const totals = Array.from(marks[0], (_, run) => tally(marks.keys(), run));
  const stabilities = clusters.map((groups) => {
    const size = groups.reduce((sum, group) => sum + sizes[group], 0);
    const best = totals.map((total, run) =>
      Math.max(...[...tally(groups, run)].map(([mark, both]) => both / (size + (total.get(mark) as number) - both))),
    );
    return size > 1 ? best.reduce((a, b) => a + b) / best.length : 0;
  });
  return Math.min(...stabilities);
}

/**
 * How often repeated fits put two samples into one cluster: a matrix C of shares from 0 to 1. It keeps the clusters of
 * each run, and not the samples × samples cells.
 */
export class Consensus {
  /** The correlation of C with its average-linkage tree (Brunet and others, 2004). It is 1 if all runs agree. */
  readonly cophenetic: number;
  /** The mean of 4 (C − ½)² (Kim and Park, 2007). It is 1 if all runs agree. */
  readonly dispersion: number;
  /**
   * How well the runs find the least stable of the clusters in `labels`, as a mean Jaccard index (Hennig, 2007). It is 0
   * if there are fewer clusters than the rank, or if one is a single sample.
   */
  readonly stability: number;
  /** All samples, in the order of the tree's leaves, in which clusters show as blocks. */
  readonly order: readonly number[];
  /** A cluster for each sample, from cutting the tree into at most as many as the rank. */
  readonly labels: readonly number[];
  /** The names of the samples, if the data has them. */
  readonly names: readonly string[] | undefined;
  readonly #marks: readonly Int32Array[];

  /** @internal */
  constructor(runs: readonly (readonly (number | string)[])[], clusters: number, names?: readonly string[]) {
    const { marks, markCount, samples, groupOf } = groupSamples(runs);
    const [n, sizes] = [groupOf.length, samples.map(({ length }) => length)];
    const merges = averageLinkage(marks, sizes, markCount);
    const [sum, squares] = moments(marks, sizes, markCount);
    this.dispersion = 1 - (4 * (sum - squares)) / n ** 2;
    // The tree gives each pair the mean of C over its merge, so the correlation is the ratio of the two deviations.
    const pairs = (n * (n - 1)) / 2;
    const mean = (sum - n) / 2 / pairs;
    const within = sizes.reduce((count, size) => count + (size * (size - 1)) / 2, 0);
    const ofTree = merges.reduce(
      (total, merge) => total + merge.pairs * (merge.similarity - mean) ** 2,
      within * (1 - mean) ** 2,
    );
    const ofMatrix = (squares - n) / 2 - pairs * mean ** 2;
    this.cophenetic = ofMatrix > 0 && sum !== squares ? Math.min(1, Math.sqrt(ofTree / ofMatrix)) : 1;
    this.order = cutTree(merges, 1)[0].flatMap((group) => samples[group]);
    const clusterOf = new Int32Array(marks.length);
    const cut = cutTree(merges, clusters);
    this.stability = cut.length < clusters ? 0 : weakestCluster(cut, marks, sizes);
    for (const [label, groups] of cut.entries()) for (const group of groups) clusterOf[group] = label;
    this.labels = Array.from(groupOf, (group) => clusterOf[group]);
    this.names = names;
    this.#marks = Array.from(groupOf, (group) => marks[group]);
  }

  /** The share of the runs that put samples i and j together. */
  get(i: number, j: number): number {
    checkCell({ rows: this.#marks.length, columns: this.#marks.length }, i, j);
    const [a, b] = [this.#marks[i], this.#marks[j]];
    let together = 0;
    for (let run = 0; run < a.length; run++) if (a[run] === b[run]) together++;
    return together / a.length;
  }

  /** The matrix between the listed samples, such as `order` or a part of it. By default all, as the data has them. */
  matrix(samples: readonly number[] = [...this.#marks.keys()]): DenseMatrix {
    if (!Array.isArray(samples))
      throw new PartwiseError(
        'value',
        `matrix takes a list of samples by position, but got ${describeValue(samples)}.`,
      );
    if (samples.length > MOST_ROWS)
      throw new PartwiseError(
        'memory',
        `A consensus matrix of ${samples.length} samples is too large to form: the limit is ${MOST_ROWS}. List fewer, such as every tenth of order, or read cells with get.`,
      );
    const { data } = DenseMatrix.from(samples.length, samples.length, (i, j) => this.get(samples[i], samples[j]));
    const names = this.names && samples.map((sample) => this.names?.[sample] as string);
    return new DenseMatrix(samples.length, samples.length, data, { rowNames: names, columnNames: names });
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Consensus of ${this.order.length} samples: cophenetic ${this.cophenetic.toFixed(4)}, dispersion ${this.dispersion.toFixed(4)}`;
  }
}
