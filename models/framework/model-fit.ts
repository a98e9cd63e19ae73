import { checkInteger, checkOptions } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { findPredictions } from '../../core/compiler/derive/predictions.js';
import { kMeans } from '../../core/numeric/clustering/k-means.js';
import { type Lines, readCells } from '../../core/numeric/linalg/cell-lists.js';
import { multiply } from '../../core/numeric/linalg/index.js';
import { dot } from '../../core/numeric/linalg/vectors.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { type Matrix, type MatrixLike, toFiniteMatrix } from '../../core/numeric/matrix/matrix.js';
import { alignToNames } from '../../core/numeric/matrix/names.js';
import type { Values } from '../../core/runtime/bind.js';
import { type Shard, together } from '../../core/runtime/parallel/mpi/communicator.js';
import { Fit } from '../../optimizers/fit/fit.js';
import { type FitOptions, fitOptionNames } from '../../optimizers/fit/options.js';
import { checkRoom, type PredictOptions } from '../../optimizers/fit/predict.js';
import type { TransformOptions } from '../../optimizers/fit/transform.js';
import type { ModelState, ReadOut } from './declaration.js';
import { nameReadOut, readInput, type Samples, viewsOf } from './inputs.js';
import { checkComplete } from './missing.js';
import type { Model } from './model.js';
import { labelsAcrossProcesses, readOutOf, readOwnInput } from './sharding.js';

/** @internal What a model's fit keeps to read out labels and new samples. */
export interface Origin {
  readonly model: Model<never>;
  readonly state: ModelState;
  /** The number of columns of each view of the training data. */
  readonly widths: readonly number[];
  /** The codes are one process's rows. */
  readonly shard?: Shard;
  /** The codes are those that a formula gave to new samples, while the factors are still the fitted ones. */
  readonly mapped?: boolean;
}

/** The fit of a catalogue model. */
export class ModelFit<Input = MatrixLike> extends Fit {
  /** The representation of the samples: samples × rank. */
  readonly codes: DenseMatrix;
  /** What the codes refer to: rank × features. */
  readonly components: DenseMatrix;
  /** @internal */
  declare readonly origin: Origin;

  /** @internal */
  constructor(fit: Fit, { codes, components }: ReadOut, origin: Origin) {
    super(fit);
    this.codes = codes;
    this.components = components;
    Object.defineProperty(this, 'origin', { value: origin });
  }

  /** A cluster for each sample, counting from 0; by default as many clusters as the rank. A classifier gives the classes instead. */
  labels(count?: number): Promise<(number | string)[]> {
    const { shard } = this.origin;
    return shard
      ? labelsAcrossProcesses(this.codes, shard, (codes) => this.#labelsOf(codes, count))
      : this.#labelsOf(this.codes, count);
  }

  async #labelsOf(codes: DenseMatrix, count: number | undefined): Promise<(number | string)[]> {
    const { model, state } = this.origin;
    const { cluster, classifies } = model.declaration;
    if (count !== undefined) checkInteger('The number of clusters', count, 1);
    if (classifies && count !== undefined && count !== state.classes.length) {
      throw new PartwiseError(
        'option',
        `${model.name} assigns the ${state.classes.length} classes of its labels, so it cannot form ${count} clusters. Call labels() without a count, or run kMeans on the codes.`,
      );
    }
    const found = cluster
      ? Array.from(await cluster(codes, count, state))
      : kMeans(codes, {
          clusters: count ?? Math.min(codes.columns, codes.rows),
          seed: state.options.seed,
        }).labels;
    return classifies ? found.map((position) => state.classes[position]) : found;
  }

  /** The cells (`i[e]`, `j[e]`) of codes · components, by position or by name. Views lie side by side. */
  override async predict(i: Lines, j: Lines, options: PredictOptions = {}): Promise<Float64Array> {
    checkOptions('predict', options, ['data']);
    if (asksForData('predict', this, options)) return super.predict(i, j, options);
    const { codes, components } = this;
    checkReconstructs('predict', this);
    const cells = readCells(i, j, [
      { size: codes.rows, names: codes.rowNames },
      { size: components.columns, names: components.columnNames },
    ]);
    const [columns, rank] = [components.transpose().data, codes.columns];
    return Float64Array.from(cells.i, (row, cell) => dot(codes.data, row * rank, columns, cells.j[cell] * rank, rank));
  }

  /** The samples as the model sees them, codes · components: for this fit's codes, or for those given. */
  override async reconstruct(options: PredictOptions & { readonly codes?: MatrixLike } = {}): Promise<DenseMatrix> {
    checkOptions('reconstruct', options, ['codes', 'data']);
    if (asksForData('reconstruct', this, options)) return super.reconstruct(options);
    checkReconstructs('reconstruct', this);
    const [codes, { components }] = [toFiniteMatrix('The option codes', options.codes ?? this.codes), this];
    if (codes.columns !== components.rows)
      throw new PartwiseError(
        'shape',
        `The codes are ${codes.rows} × ${codes.columns}, but there are ${components.rows} components. Give a row for each sample and a column for each component.`,
      );
    checkRoom(codes.rows, components.columns);
    const names = { rowNames: codes.rowNames, columnNames: components.columnNames };
    return new DenseMatrix(codes.rows, components.columns, multiply(codes, components).data, names);
  }

  /** A fit whose `codes` and `labels()` are those of new samples. The components stay as they are. */
  override transform(X: Input, options?: FitOptions & { readonly values?: Values }): Promise<ModelFit<Input>>;
  override transform(values: Values, options: TransformOptions): Promise<Fit>;
  override async transform(
    X: Input | Values,
    options: (FitOptions & { readonly values?: Values }) | TransformOptions = {},
  ): Promise<Fit> {
    if (typeof options === 'object' && options !== null && 'along' in options)
      return super.transform(X as Values, options);
    const { model, state } = this.origin;
    const { transform } = model.declaration;
    if (!transform)
      throw new PartwiseError(
        'unsupported',
        `${model.name} has no rule for new samples. Fit the old and the new samples in one matrix, or solve its objective for the new ones alone with transform(await model.values(X), { along: 'n' }).`,
      );
    const known = typeof transform === 'function' ? [] : [...fitOptionNames, 'values'];
    checkOptions(`transform of ${model.name}`, options, known);
    const { values: given, ...fitOptions } = options;
    const input = await together(options.shard, async () => readNewSamples(this, X, options));
    const origin = { ...this.origin, shard: options.shard };
    const named = (codes: DenseMatrix): ReadOut => ({
      codes: nameReadOut({ codes, components: this.components }, input).codes,
      components: this.components,
    });
    if (typeof transform === 'function') {
      if (!model.recipe.options.missing) for (const view of viewsOf(input)) toFiniteMatrix('X', view);
      return new ModelFit(this, named(await transform(input as never, state)), { ...origin, mapped: true });
    }
    const values = { ...transform.values(input as never, state), ...given };
    const fit = await super.transform(values, {
      backend: state.options.backend,
      ...fitOptions,
      along: transform.along,
      solve: transform.solve,
    });
    // The bound matrices are in the fitted order.
    const bound = [...fit.solved.bindings.matrices].filter(([name]) => typeof values[name] === 'object');
    const { codes } = await readOutOf(
      model.declaration,
      {
        ...state,
        factors: fit.factors,
        values: { ...state.values, ...values, ...Object.fromEntries(bound), ...fit.factors },
      },
      viewsOf(input)[0].rows,
    );
    return new ModelFit(fit, named(codes), origin);
  }
}

/** New samples, with their features in the order of the fit's names. */
function readNewSamples(
  { origin, components }: ModelFit<never>,
  X: unknown,
  { values: given, shard }: FitOptions & { readonly values?: Values },
): Samples {
  const { model, widths } = origin;
  const input = shard ? readOwnInput(model.name, model.kind, X, shard) : readInput(model.name, model.kind, X);
  const features = Array.isArray(input) ? undefined : components.columnNames;
  // With further values, all are put in order together when the problem gets them.
  const aligned = features && given === undefined ? alignToNames('X', input as Matrix, 1, features) : input;
  const found = viewsOf(aligned).map(({ columns }) => columns);
  if (found.join() !== widths.join()) {
    throw new PartwiseError(
      'shape',
      `The new samples have ${found.join(' and ')} features, but ${model.name} was fitted on ${widths.join(' and ')}. Give the same columns in the same order.`,
    );
  }
  if (given === undefined) checkComplete(model.name, model.declaration, input);
  return aligned;
}

function asksForData(owner: string, { origin }: ModelFit<never>, { data }: PredictOptions): boolean {
  if (data === undefined || !origin.mapped) return data !== undefined;
  throw new PartwiseError(
    'unsupported',
    `${origin.model.name} gives new samples their codes by a formula, so its objective has no model of them. Call ${owner} without the option data, or on the original fit.`,
  );
}

function checkReconstructs(owner: string, { origin, codes, components, plan }: ModelFit<never>): void {
  const { model, widths } = origin;
  const fits = codes.columns === components.rows && components.columns === widths.reduce((a, b) => a + b);
  if (fits && model.declaration.reconstructs !== false) return;
  const [own] = findPredictions(plan.algorithm.problem.roots);
  const advice = own
    ? `For the model of the objective's own data, give ${owner} the option { data: '${own.leaf.name}' }`
    : 'Compute what you need from the factors with evaluate';
  throw new PartwiseError(
    'unsupported',
    `The codes and components of ${model.name} do not multiply to its samples. ${advice}.`,
  );
}
