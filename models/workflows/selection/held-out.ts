import { checkInteger, checkNumber, describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { createRandom, streams } from '../../../core/base/random.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { forEachKnown } from '../../../core/numeric/matrix/missing-entries.js';
import { concatenate } from '../../../core/numeric/matrix/take-rows.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import type { FitOptions } from '../../../optimizers/fit/options.js';
import { drawFolds, type Fold, meansAt, type Target, unobserved, withCells } from './folds.js';
import type { Candidate } from './search-space.js';

/** How cells are held out and scored. */
export interface HeldOutOptions {
  /** The share of the known cells that each fit does not see: by default 0.1, and 0.05 under consensus. */
  readonly share?: number;
  /** The number of fits for each candidate, each with other cells held out: by default 3, and 20 under consensus. */
  readonly runs?: number;
  /** The loss of one held-out cell. By default the squared difference, whatever the objective. */
  readonly loss?: (value: number, predicted: number) => number;
  /** For a plan that approximates several matrices, the one whose cells are held out. */
  readonly data?: string;
}

export const heldOutOptionNames = ['share', 'runs', 'loss', 'data'];

/** Imputation ends when it changes the cells by less than this share of their error. */
const [IMPUTATION_TOLERANCE, MOST_ROUNDS] = [0.05, 12];

const squaredError = (value: number, predicted: number): number => (value - predicted) ** 2;

const distance = (a: readonly Float64Array[], b: readonly Float64Array[]): number =>
  Math.hypot(...a.map((own, view) => Math.sqrt(own.reduce((sum, value, at) => sum + (value - b[view][at]) ** 2, 0))));

function rangeOf({ matrix, isMissing, isMasked }: Target): [number, number] {
  let [low, high] = isMissing || matrix instanceof DenseMatrix ? [Infinity, -Infinity] : [0, 0];
  forEachKnown(matrix, (value, i, j) => {
    if (!isMasked?.(i, j)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  });
  return [low, high];
}

/** The same held-out cells for every candidate of a selection, so that their errors differ by the candidates alone. */
export class HeldOutCells {
  /** By run, then by target. */
  readonly #folds: Fold[][];
  readonly #targets: readonly Target[];
  readonly #ranges: readonly (readonly [number, number])[];
  readonly #weights: Float64Array;
  readonly #loss: (value: number, predicted: number) => number;

  constructor(targets: readonly Target[], { share = 0.1, runs, loss = squaredError }: HeldOutOptions, seed: number) {
    checkNumber('The option share', share, 'positive');
    const count = checkInteger('The option runs', runs ?? Math.max(1, Math.min(3, Math.floor(1 / share))), 1);
    if (share >= 1 || share * count > 1 + 1e-9)
      throw new PartwiseError(
        'option',
        `Each of ${count} runs holds out other cells, so share must be below 1 and at most 1/runs, but it is ${share}. Lower share or runs.`,
      );
    if (typeof loss !== 'function')
      throw new PartwiseError(
        'option',
        `The option loss must be a function of a value and its prediction, but is ${describeValue(loss)}.`,
      );
    const drawn = targets.map((target, view) =>
      drawFolds(target, count, share, createRandom(seed, streams.folds + view)),
    );
    const byRun = Array.from({ length: count }, (_, run) => drawn.map((folds) => folds[run]));
    this.#folds = byRun.filter((folds) => folds.some(({ i }) => i.length > 0));
    this.#weights = concatenate(this.#folds.flat().map(({ weights }) => weights));
    if (this.#weights.length < 2)
      throw new PartwiseError(
        'value',
        `Only ${this.#weights.length} cells could be held out, since every row and column must keep one. Raise share or runs, or give more data.`,
      );
    this.#targets = targets;
    this.#ranges = targets.map(rangeOf);
    this.#loss = loss;
  }

  /** A difference in error that rounding and stopping explain: a millionth of the error of predicting the mean. */
  get negligible(): number {
    const values = concatenate(this.#folds.flat().map((fold) => fold.values));
    const { error: mean } = this.mean(values);
    return 1e-6 * Math.abs(this.mean(values.map((value) => this.#loss(value, mean))).error) || 0;
  }

  /** The mean of one number for each cell, and its standard error. */
  mean(values: Float64Array): { error: number; standardError: number } {
    const weights = this.#weights;
    const total = weights.reduce((a, b) => a + b);
    const error = values.reduce((sum, value, at) => sum + weights[at] * value, 0) / total;
    const squares = values.reduce((sum, value, at) => sum + (weights[at] * (value - error)) ** 2, 0);
    return { error, standardError: Math.sqrt((squares * values.length) / (values.length - 1)) / total };
  }

  /** Each cell's loss under a candidate, and the warnings of its fits. */
  async losses(candidate: Candidate, options: FitOptions): Promise<{ losses: Float64Array; warnings: string[] }> {
    const [losses, warnings]: [Float64Array[], string[]] = [[], []];
    for (const folds of this.#folds) {
      const found = await this.#predict(candidate, folds, options);
      warnings.push(...found.warnings);
      for (const [view, { values }] of folds.entries())
        losses.push(values.map((value, at) => this.#lossOf(value, found.predicted[view][at])));
    }
    return { losses: concatenate(losses), warnings: [...new Set(warnings)] };
  }

  #lossOf(value: number, predicted: number): number {
    const loss = this.#loss(value, predicted);
    if (Number.isFinite(loss)) return loss;
    throw new PartwiseError(
      'domain',
      `The loss of the held-out value ${value}, predicted as ${predicted}, is ${describeValue(loss)}. Give a loss that is a finite number for every prediction, 0 included.`,
    );
  }

  /**
   * A mask hides the cells. Where the objective cannot take one, or sparse data would become dense under it, they are
   * imputed from the fit's own predictions until these converge (Wold, 1978). No fit sees their values either way.
   */
  async #predict(candidate: Candidate, folds: readonly Fold[], options: FitOptions) {
    const hidden = (values: readonly Float64Array[]) =>
      this.#targets.map(({ matrix }, view) => withCells(matrix, folds[view], values[view]));
    // Predictions are clipped to the data's range: at too high a rank, one outlier would dominate the mean.
    const predictions = async (own: Candidate, fit: Fit) =>
      (await own.predict(fit, folds)).map((values, view) => {
        const [low, high] = this.#ranges[view];
        return values.map((value) => Math.min(high, Math.max(low, value)));
      });
    const canMask = this.#targets.every(({ matrix, isMissing }) => isMissing || matrix instanceof DenseMatrix);
    const masking = canMask ? candidate.masking() : undefined;
    const masked = await masking?.fit(options, hidden(folds.map(unobserved))).catch((error) => {
      // Only its values show that a model computes its data from all cells.
      if (error.code !== 'unsupported' || this.#targets.some(({ isMissing }) => isMissing)) throw error;
    });
    if (masking && masked) return { predicted: await predictions(masking, masked), warnings: masked.warnings };
    const truth = folds.map(({ values }) => values);
    let imputed = this.#targets.map((target, view) => meansAt(target, folds[view]));
    const first = await candidate.fit(options, hidden(imputed));
    for (let [round, fit] = [1, first]; ; round++) {
      const next = await predictions(candidate, fit);
      const error = distance(next, truth);
      if (round === MOST_ROUNDS || options.signal?.aborted || distance(next, imputed) <= IMPUTATION_TOLERANCE * error)
        return { predicted: next, warnings: first.warnings };
      imputed = next;
      // Where a fixed number of iterations is part of the method, to go on from the last fit would be another method.
      const start = candidate.hasFixedBudget(options) ? {} : { init: fit.factors, restarts: 1 };
      fit = await candidate.fit({ ...options, ...start }, hidden(imputed));
    }
  }
}
