import type { Random } from '../../base/random.js';
import type { Engine } from '../engines/engine.js';
import { addRow, squaredRowLengths } from '../linalg/rows.js';
import { divideInPlace, normalizeInPlace } from '../linalg/vectors.js';
import { createOperator, upload } from '../linalg/workspace.js';
import { DenseMatrix } from '../matrix/dense.js';
import type { Matrix } from '../matrix/matrix.js';
import { toDense } from '../matrix/matrix.js';
import { takeRows } from '../matrix/take-rows.js';

/** Samples to cluster. The squared distance from sample i to center c is own[i] + extra[c] − 2⟨sample, center⟩. */
export interface Space {
  readonly samples: Matrix;
  /** Whether the samples and the centers have length 1. */
  readonly spherical: boolean;
  readonly own: Float64Array;
  /** `products` is samples × centers, and valid until the next call. */
  compare(centers: DenseMatrix): { products: Float64Array; extra: Float64Array };
}

export interface Clustering {
  readonly centers: DenseMatrix;
  readonly labels: Int32Array;
  /** From each sample to its center, squared. */
  readonly distances: Float64Array;
  readonly cost: number;
  /** Samples × centers: the squared distances less `own`. The next step takes them over. */
  readonly scores: Float64Array;
  /** The labels of which the centers are the means, if they are. */
  readonly members?: Int32Array;
}

export function createSpace(engine: Engine, samples: Matrix, spherical: boolean): Space {
  const operator = createOperator(engine, samples);
  // On the sphere the squared distance is 2 − 2 cos. A zero sample is put at 0 from every center, so it never seeds one.
  const own = squaredRowLengths(samples).map((square) => (spherical ? 2 * Math.sign(square) : square));
  let out = engine.allocate(samples.rows, 1);
  const compare: Space['compare'] = (centers) => {
    if (out.columns !== centers.rows) {
      engine.release(out);
      out = engine.allocate(samples.rows, centers.rows);
    }
    const input = upload(engine, centers.transpose());
    operator.into(out, input);
    engine.release(input);
    const extra = spherical ? new Float64Array(centers.rows) : squaredRowLengths(centers);
    return { products: engine.read(out) as Float64Array, extra };
  };
  return { samples, spherical, own, compare };
}

const samplesAt = (samples: Matrix, picks: readonly number[]): DenseMatrix => toDense(takeRows(samples, picks));

/** Positions drawn with chances in proportion to the weights, whose sum is `total`. */
function drawWeighted(weights: Float64Array, total: number, count: number, random: Random): number[] {
  const targets = Array.from({ length: count }, () => total * random.uniform()).sort((a, b) => a - b);
  let [position, reached] = [0, weights[0]];
  return targets.map((target) => {
    while (reached < target && position < weights.length - 1) reached += weights[++position];
    return position;
  });
}

/** Greedy k-means++ (Arthur and Vassilvitskii, 2007): each center is the best of a few draws by squared distance. */
export function seedCenters({ samples, own, compare }: Space, clusters: number, random: Random): DenseMatrix {
  const trials = 2 + Math.floor(Math.log(clusters));
  const nearest = new Float64Array(samples.rows).fill(Number.POSITIVE_INFINITY);
  const picks: number[] = [];
  let candidates = [random.index(samples.rows)];
  while (picks.length < clusters) {
    const { products, extra } = compare(samplesAt(samples, candidates));
    const count = candidates.length;
    const costs = candidates.map((_, trial) => costWith(nearest, own, extra[trial], products, trial, count));
    const best = costs.indexOf(Math.min(...costs));
    picks.push(candidates[best]);
    for (let i = 0; i < nearest.length; i++) {
      nearest[i] = Math.max(0, Math.min(nearest[i], own[i] + extra[best] - 2 * products[i * count + best]));
    }
    candidates = drawWeighted(nearest, costs[best], trials, random);
  }
  return samplesAt(samples, picks);
}

/** The cost once the center in column `trial` of `products` is added. */
function costWith(
  nearest: Float64Array,
  own: Float64Array,
  extra: number,
  products: Float64Array,
  trial: number,
  trials: number,
): number {
  let cost = 0;
  for (let i = 0; i < nearest.length; i++) {
    const distance = own[i] + extra - 2 * products[i * trials + trial];
    if (distance > 0) cost += Math.min(distance, nearest[i]);
  }
  return cost;
}

/** Writes the columns `chosen` of `scores`, for centers that come in that order. */
function score({ compare }: Space, centers: DenseMatrix, chosen: readonly number[], scores: Float64Array): void {
  const { products, extra } = compare(centers);
  const samples = products.length / chosen.length;
  const clusters = scores.length / samples;
  for (let i = 0; i < samples; i++)
    for (let c = 0; c < chosen.length; c++)
      scores[i * clusters + chosen[c]] = extra[c] - 2 * products[i * chosen.length + c];
}

/** Gives each sample to its nearest center, or to the first of several. */
function nearestOf({ samples, own }: Space, centers: DenseMatrix, scores: Float64Array): Clustering {
  const clusters = centers.rows;
  const labels = new Int32Array(samples.rows);
  const distances = new Float64Array(samples.rows);
  let cost = 0;
  for (let i = 0; i < samples.rows; i++) {
    let label = 0;
    for (let c = 1; c < clusters; c++) if (scores[i * clusters + c] < scores[i * clusters + label]) label = c;
    labels[i] = label;
    distances[i] = Math.max(0, own[i] + scores[i * clusters + label]);
    cost += distances[i];
  }
  return { centers, labels, distances, cost, scores };
}

export function assign(space: Space, centers: DenseMatrix): Clustering {
  const scores = new Float64Array(space.samples.rows * centers.rows);
  score(space, centers, [...Array(centers.rows).keys()], scores);
  return nearestOf(space, centers, scores);
}

/** The labels after each empty cluster has taken the sample farthest from its center, if there is one to take. */
function refilled({ samples, own }: Space, current: Clustering): { labels: Int32Array; sizes: Int32Array } {
  const { distances } = current;
  const labels = current.labels.slice();
  const sizes = new Int32Array(current.centers.rows);
  for (let i = 0; i < labels.length; i++) sizes[labels[i]]++;
  // A sample within rounding of its center is a duplicate, and duplicates stay together.
  const roundingError = 4 * (samples.columns + 8) * Number.EPSILON;
  for (let empty = sizes.indexOf(0); empty >= 0; empty = sizes.indexOf(0, empty + 1)) {
    let farthest = -1;
    for (let i = 0; i < labels.length; i++) {
      const movable = sizes[labels[i]] > 1 && distances[i] > roundingError * own[i];
      if (movable && (farthest < 0 || distances[i] > distances[farthest])) farthest = i;
    }
    if (farthest < 0) break;
    sizes[labels[farthest]]--;
    labels[farthest] = empty;
    sizes[empty] = 1;
  }
  return { labels, sizes };
}

/** One of Lloyd's steps, which uses up `current`. Only the clusters whose members have changed cost anything. */
export function step(space: Space, current: Clustering): Clustering {
  const { samples, spherical } = space;
  const { centers, members, scores } = current;
  const { labels, sizes } = refilled(space, current);
  const changed = new Uint8Array(centers.rows).fill(members ? 0 : 1);
  members?.forEach((former, i) => {
    if (former !== labels[i]) changed[former] = changed[labels[i]] = 1;
  });
  const updated = [...changed.keys()].filter((c) => changed[c] && sizes[c] > 0);
  if (updated.length === 0) return current;
  const places = Int32Array.from(changed.keys(), (c) => updated.indexOf(c));
  const means = new DenseMatrix(updated.length, samples.columns);
  for (let i = 0; i < labels.length; i++) if (places[labels[i]] >= 0) addRow(means, places[labels[i]], samples, i);
  updated.forEach((c, place) => {
    if (spherical) normalizeInPlace(means.row(place));
    else divideInPlace(means.row(place), sizes[c]);
    centers.row(c).set(means.row(place));
  });
  score(space, means, updated, scores);
  return { ...nearestOf(space, centers, scores), members: labels };
}
