import type { MediaBundle } from '../../core/base/notebook.js';
import { textAbovePlot } from '../../core/base/notebook.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import type { Lines } from '../../core/numeric/linalg/cell-lists.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import type { Values } from '../../core/runtime/bind.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import { together } from '../../core/runtime/parallel/mpi/communicator.js';
import type { Plan } from './plan.js';
import { type PredictOptions, predict, reconstruct } from './predict.js';
import type { TermHistoryEntry } from './term-history.js';
import { type TransformOptions, transform } from './transform.js';

/** The objective after an iteration. Iteration 0 is the start. */
export interface HistoryEntry {
  readonly iteration: number;
  readonly objective: number;
}

/** Why a fit ended. It has `'stalled'` if the objective has stopped falling at a point that is not stationary. */
export type StopReason = 'converged' | 'stalled' | 'maxIterations' | 'aborted';

/** @internal */
export type Outcome = Pick<
  Fit,
  | 'factors'
  | 'objective'
  | 'terms'
  | 'violations'
  | 'history'
  | 'iterations'
  | 'stopReason'
  | 'warnings'
  | 'plan'
  | 'bindings'
> &
  Partial<Pick<Fit, 'termHistory' | 'solved'>> & {
    /** A function is called when the value is read. */
    readonly stationarity?: number | (() => number);
  };

/** The result of running a plan. It holds plain matrices, and nothing that needs to be disposed. */
export class Fit {
  /** The value of each variable, by name. They meet their constraints. */
  readonly factors: Readonly<Record<string, DenseMatrix>>;
  /** Its value at `factors`. */
  readonly objective: number;
  /** Each term's share of the objective, weight included, under its name or its formula. */
  readonly terms: Readonly<Record<string, number>>;
  /** For each equality, the largest difference that remains between its sides. */
  readonly violations: Readonly<Record<string, number>>;
  /** From the start, which is iteration 0, to the last iteration. */
  readonly history: readonly HistoryEntry[];
  /** The terms' shares along the way: at iterations 0 to 16, then eight times for each doubling, and at the end. */
  readonly termHistory: readonly TermHistoryEntry[];
  readonly iterations: number;
  readonly stopReason: StopReason;
  /**
   * A relative KKT residual between 0 and 1, which is 0 at a stationary point and independent of the data's units. A streamed
   * fit has none, and nor has one that release 0.1.0 saved.
   */
  declare readonly stationarity: number | undefined;
  /** The plan's warnings, and those about this run. */
  readonly warnings: readonly string[];
  /** @internal */
  declare readonly plan: Plan;
  /** @internal */
  declare readonly bindings: Bindings;
  /** @internal What the factors last solved. After `transform`, that is the problem of the new entries `along` a dimension. */
  declare readonly solved: { readonly problem: Problem; readonly bindings: Bindings; readonly along?: string };

  /** @internal */
  constructor(outcome: Outcome) {
    this.factors = outcome.factors;
    this.objective = outcome.objective;
    this.terms = outcome.terms;
    this.violations = outcome.violations;
    this.history = outcome.history;
    this.termHistory = outcome.termHistory ?? [];
    this.iterations = outcome.iterations;
    this.stopReason = outcome.stopReason;
    const source = Object.getOwnPropertyDescriptor(outcome, 'stationarity');
    const get = typeof source?.value === 'function' ? source.value : source?.get;
    Object.defineProperty(this, 'stationarity', { enumerable: true, ...(get ? { get } : { value: source?.value }) });
    this.warnings = outcome.warnings;
    const { plan, bindings, solved = { problem: plan.algorithm.problem, bindings } } = outcome;
    Object.defineProperties(this, { plan: { value: plan }, bindings: { value: bindings }, solved: { value: solved } });
  }

  /** The model's values in the cells (`i[e]`, `j[e]`) of the data, by position or by name. No other cell is computed. */
  predict(i: Lines, j: Lines, options: PredictOptions = {}): Promise<Float64Array> {
    return predict(this, i, j, options);
  }

  /** The model's values in all cells of the data, missing ones included: W H for a fit of X ≈ W H. */
  reconstruct(options: PredictOptions = {}): Promise<DenseMatrix> {
    return reconstruct(this, options);
  }

  /** Fits new entries along one dimension: the variables that have it are solved again, and the others stay as they are. */
  transform(values: Values, options: TransformOptions): Promise<Fit> {
    return together(options?.shard, async () => new Fit(await transform(this, values, options)));
  }

  /** A summary: the shapes, the ending, the terms and the warnings. */
  toString(): string {
    const ending = {
      converged: 'converged after',
      stalled: 'stalled after',
      maxIterations: 'reached the limit of',
      aborted: 'was aborted after',
    }[this.stopReason];
    const factors = Object.entries(this.factors).map(([name, { rows, columns }]) => `${name} (${rows} × ${columns})`);
    return [
      `Fit of ${factors.join(', ')}: ${ending} ${this.iterations} iteration${this.iterations === 1 ? '' : 's'}`,
      `objective ${this.objective.toPrecision(6)}`,
      ...Object.entries(this.terms).map(([name, share]) => `  ${share.toPrecision(6)}  ${name}`),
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
      const name = ['./plot-convergence', 'js'].join('.');
      return (await import(/* webpackIgnore: true */ /* @vite-ignore */ name)).plotConvergence(this, { title: '' });
    });
  }
}
