import type { Problem } from '../../core/compiler/language/problem.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import type { Matrix } from '../../core/numeric/matrix/matrix.js';
import type { Values } from '../../core/runtime/bind.js';
import type { CompileOptions } from '../../optimizers/compile/options.js';
import type { Start } from '../../optimizers/fit/initialization/index.js';
import type { FitOptions } from '../../optimizers/fit/options.js';
import type { InputKind } from './inputs.js';
import type { FilledOptions, OptionRules } from './options.js';

/** A class, or `null` (also `undefined`, NaN and −1) for a sample whose class is unknown. */
export type PartialLabels = ArrayLike<number | string | null | undefined> | DenseMatrix;

/** What one run gives a model to prepare its constants and its start with. */
export interface ModelRun {
  /** For each sample the position of its class in `classes`, or −1. Empty if the model takes no labels. */
  readonly labels: readonly number[];
  /** The distinct labels, sorted. */
  readonly classes: readonly (number | string)[];
  /** What to pass on to an earlier stage's `fit`. */
  readonly options: Pick<FitOptions, 'backend' | 'threads' | 'signal' | 'progressBar'> & { readonly seed: number };
  /** A seeded random matrix, by default on (0, 1). Each call draws another. */
  uniform(rows: number, columns: number, low?: number, high?: number): DenseMatrix;
}

/** What a fit gives a model to read its results from. */
export interface ModelState extends ModelRun {
  readonly factors: Readonly<Record<string, DenseMatrix>>;
  /** The prepared values and the factors by name, as `evaluate` takes them. */
  readonly values: Values;
}

/** The results that every model has. Samples are the rows of `codes`. */
export interface ReadOut {
  readonly codes: DenseMatrix;
  readonly components: DenseMatrix;
}

/** A model for given options: an objective, its constants, a start, solver hints and a read-out. */
export interface ModelDeclaration<Input = Matrix> extends CompileOptions {
  readonly problem: Problem;
  /** The budget and the other options of `fit` that the model runs with unless told otherwise. */
  readonly defaults?: Pick<FitOptions, 'maxIterations' | 'tolerance' | 'restarts' | 'init' | 'backend'>;
  /** The problem's data and dimensions. Further names are kept for the start and the read-outs. */
  prepare(X: Input, run: ModelRun): Values | Promise<Values>;
  /** The start of a fit whose options give none. */
  start?(X: Input, run: ModelRun, values: Values): Start | Promise<Start>;
  /** The codes and the components, from the factors. */
  readOut(state: ModelState): ReadOut | Promise<ReadOut>;
  /** Whether codes · components approximates the samples as they were given. By default it does, if the shapes agree. */
  readonly reconstructs?: boolean;
  /** A cluster for each row of `codes`, or for a model with labels the position of its class. By default k-means. */
  cluster?(
    codes: DenseMatrix,
    count: number | undefined,
    state: ModelState,
  ): ArrayLike<number> | Promise<ArrayLike<number>>;
  /** `cluster` returns positions in `classes`, which `labels()` turns back into the user's labels. */
  readonly classifies?: boolean;
  /** The dimension of the samples, if `prepare` and `readOut` treat each on its own. `fit` then takes the option `shard`. */
  readonly shardsAlong?: string;
  /** New samples: a formula for their codes, or the variables to solve for again. Without it `transform` is refused. */
  readonly transform?:
    | ((X: Input, state: ModelState) => DenseMatrix | Promise<DenseMatrix>)
    | { readonly along: string; readonly solve?: readonly string[]; values(X: Input, state: ModelState): Values };
}

/**
 * A family of models. `input: 'views'` takes a list of matrices, and adds the option `views`, their number.
 * Every model has the option `missing`, which it refuses if its objective cannot skip cells.
 */
export interface ModelDefinition<Rules extends OptionRules, Kind extends 'matrix' | 'views' = 'matrix'> {
  readonly name: string;
  readonly options: Rules;
  readonly input?: Kind;
  /** Whether `fit` needs a label for `'all'` samples, or for `'some'`. */
  readonly labels?: 'all' | 'some';
  /** The model for these options, which have been checked. */
  declare(
    options: FilledOptions<Rules> & (Kind extends 'views' ? { readonly views: number } : unknown),
  ): ModelDeclaration<Kind extends 'views' ? Matrix[] : Matrix>;
}

/** @internal */
export type AnyDefinition = Omit<ModelDefinition<OptionRules, InputKind>, 'declare'> & {
  declare(options: Record<string, unknown>): ModelDeclaration<never>;
};
