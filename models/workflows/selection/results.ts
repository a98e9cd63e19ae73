import { describeValue } from '../../../core/base/checks.js';
import type { MediaBundle } from '../../../core/base/notebook.js';
import { textAbovePlot } from '../../../core/base/notebook.js';
import type { Consensus } from '../../../core/numeric/clustering/consensus.js';
import { tabulate } from '../../../core/numeric/matrix/matrix-text.js';

/** How well fits of one rank predict cells that they did not see. */
export interface HeldOutScore {
  readonly rank: number;
  /** The mean loss of a held-out cell, over all folds. */
  readonly error: number;
  /** The standard error of `error`, from the spread of the cells' losses. */
  readonly standardError: number;
}

/** How well fits of one rank from different starts agree on the clusters of the samples. */
export interface ConsensusScore {
  readonly rank: number;
  readonly cophenetic: number;
  readonly dispersion: number;
  readonly stability: number;
  readonly consensus: Consensus;
}

/** The result of `selectRank`: the rank that it chose, and the scores of all that it tried. */
export class RankSelection<Score extends HeldOutScore | ConsensusScore = HeldOutScore | ConsensusScore> {
  readonly by: 'heldOut' | 'consensus';
  readonly rank: number;
  /** By rising rank. */
  readonly scores: readonly Score[];
  readonly warnings: readonly string[];

  /** @internal */
  constructor(by: RankSelection['by'], rank: number, scores: readonly Score[], warnings: readonly string[]) {
    this.by = by;
    this.rank = rank;
    this.scores = scores;
    this.warnings = warnings;
  }

  toString(): string {
    const isHeldOut = this.by === 'heldOut';
    const rows = this.scores.map((score: HeldOutScore | ConsensusScore) => [
      String(score.rank),
      ...('error' in score
        ? [score.error.toPrecision(4), score.standardError.toPrecision(2)]
        : [score.cophenetic.toFixed(4), score.dispersion.toFixed(4), score.stability.toFixed(4)]),
    ]);
    return [
      `Rank ${this.rank}, by ${isHeldOut ? 'held-out cells' : 'consensus'}`,
      ...tabulate([['rank', ...(isHeldOut ? ['error', '±'] : ['cophenetic', 'dispersion', 'stability'])], ...rows]),
      ...this.warnings.map((warning) => `Warning: ${warning}`),
    ].join('\n');
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return String(this);
  }

  /** @internal */
  [Symbol.for('Jupyter.display')](): Promise<MediaBundle> {
    return textAbovePlot(String(this), async () => {
      // The name is computed, so that a bundle that does not plot holds no plots.
      const name = ['./plots', 'js'].join('.');
      return (await import(/* webpackIgnore: true */ /* @vite-ignore */ name)).plotRanks(this, { width: 360 });
    });
  }
}

/** The error at one point of a grid. */
export interface SearchScore<Point> {
  readonly parameters: Point;
  /** Infinite if the fit diverged. */
  readonly error: number;
  /** The standard error of an `error` on held-out cells. */
  readonly standardError?: number;
}

const showValue = (value: unknown): string =>
  Array.isArray(value) && value.length <= 8 && value.every((entry) => typeof entry === 'number')
    ? `[${value.join(', ')}]`
    : describeValue(value);

export const showPoint = (point: object): string =>
  Object.entries(point)
    .map(([name, value]) => `${name} = ${showValue(value)}`)
    .join(', ');

/** The result of `searchParameters`. */
export class ParameterSearch<Point = Readonly<Record<string, unknown>>> {
  /** The point of the least error; among equals, the first. */
  readonly parameters: Point;
  /** In the order of the grid, whose last name changes fastest. */
  readonly scores: readonly SearchScore<Point>[];
  readonly warnings: readonly string[];

  /** @internal */
  constructor(parameters: Point, scores: readonly SearchScore<Point>[], warnings: readonly string[]) {
    this.parameters = parameters;
    this.scores = scores;
    this.warnings = warnings;
  }

  toString(): string {
    const hasSpread = this.scores.some(({ standardError }) => standardError !== undefined);
    const rows = this.scores.map(({ parameters, error, standardError }) => [
      ...Object.values(parameters as object).map(showValue),
      error.toPrecision(4),
      ...(hasSpread ? [standardError?.toPrecision(2) ?? ''] : []),
    ]);
    return [
      `Least error at ${showPoint(this.parameters as object)}`,
      ...tabulate([[...Object.keys(this.parameters as object), 'error', ...(hasSpread ? ['±'] : [])], ...rows]),
      ...this.warnings.map((warning) => `Warning: ${warning}`),
    ].join('\n');
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return String(this);
  }
}
