import { checkInteger, checkOptions, describeValue } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { MatrixLike } from '../../../core/numeric/matrix/matrix.js';
import type { Values } from '../../../core/runtime/bind.js';
import type { Fit, HistoryEntry } from '../../../optimizers/fit/fit.js';
import { type FitOptions, readFitOptions } from '../../../optimizers/fit/options.js';
import { Plan } from '../../../optimizers/fit/plan.js';
import { progressBar, reportProgress } from '../../../optimizers/fit/progress.js';
import type { Factors } from '../../../optimizers/fit/results.js';
import { planAdapter } from '../../../optimizers/online/adapter.js';
import { type Blocks, Stream } from '../../../optimizers/online/blocks.js';
import { Learner } from '../../../optimizers/online/learner.js';
import { learnOnce } from '../../../optimizers/online/once.js';
import { outcomeOf } from '../../../optimizers/online/outcome.js';
import { learnInPasses, type PassContext } from '../../../optimizers/online/passes.js';
import { Unobserved } from '../../../optimizers/online/unobserved.js';
import { begin } from '../../../optimizers/online/warm-start.js';
import { Model } from '../../framework/model.js';
import type { ModelFit } from '../../framework/model-fit.js';
import { modelAdapter } from './model-adapter.js';

/** `init` and `restarts` are those of the first fit, on a sample. An iteration is a pass over the stream. */
export interface StreamOptions<Result extends Fit = Fit>
  extends Pick<
    FitOptions,
    'seed' | 'init' | 'restarts' | 'backend' | 'threads' | 'signal' | 'onProgress' | 'progressBar'
  > {
  /** The dimension that the blocks cut. By default that of a model's samples, or of the rows of a plan's first data. */
  readonly along?: string;
  /** What the blocks do not hold: sizes, parameters and other data. */
  readonly values?: Values;
  /** The rows that the start is fitted on: 2000 by default, fewer if they are long, and at least those of the first block. */
  readonly sampleSize?: number;
  /** The most passes that move the shared variables: 20 by default, and 1 for a stream that is read once. */
  readonly maxIterations?: number;
  /** The fit has converged when a pass changes the objective by less than this share: 1e-3 by default. */
  readonly tolerance?: number;
  /** Gets the fit of each block in the last pass, and where its rows lie in the stream. This is where codes come out. */
  readonly onBlock?: (fit: Result, rows: { readonly start: number; readonly end: number }) => unknown;
}

const passedOn = ['seed', 'init', 'restarts', 'backend', 'threads', 'signal', 'onProgress', 'progressBar'];
const optionNames = [...passedOn, 'along', 'values', 'sampleSize', 'maxIterations', 'tolerance', 'onBlock'];

const copiesOf = (factors: Factors): Factors =>
  Object.fromEntries(
    Object.entries(factors).map(([name, { rows, columns, data, rowNames, columnNames }]) => [
      name,
      new DenseMatrix(rows, columns, data.slice(), { rowNames, columnNames }),
    ]),
  );

function checkStreamOptions(
  { sampleSize, onBlock, values, maxIterations, tolerance }: StreamOptions,
  repeats: boolean,
) {
  if (sampleSize !== undefined) checkInteger('sampleSize', sampleSize, 1);
  if (onBlock !== undefined && typeof onBlock !== 'function')
    throw new PartwiseError('option', `onBlock must be a function, but is ${describeValue(onBlock)}.`);
  if (values !== undefined && (typeof values !== 'object' || values === null || Array.isArray(values)))
    throw new PartwiseError('option', `values must be an object such as { k: 10 }, but is ${describeValue(values)}.`);
  if (repeats || ((maxIterations ?? 1) === 1 && tolerance === undefined)) return;
  const seen = `The option ${tolerance === undefined ? 'maxIterations' : 'tolerance'} is about passes, but these blocks can be read only once`;
  throw new PartwiseError('option', `${seen}. Give a function that starts the stream anew, such as () => blocks().`);
}

/**
 * Fits data that arrives in blocks of rows, in memory that does not grow with their number. The objective must be a sum
 * over the rows, plus any terms on the variables that they share. In the result, the factors that have rows are those
 * of the last block; `onBlock` gets all of them.
 *
 * @example
 * const fit = await fitStream(nmf({ rank: 20 }), () => readBlocks('counts.npy'));
 */
export function fitStream<Input>(
  model: Model<Input>,
  blocks: Blocks<Input>,
  options?: StreamOptions<ModelFit<Input>>,
): Promise<ModelFit<Input>>;
export function fitStream(plan: Plan, blocks: Blocks<MatrixLike | Values>, options?: StreamOptions): Promise<Fit>;
export async function fitStream(given: unknown, blocks: Blocks<unknown>, chosen: unknown = {}): Promise<Fit> {
  if (!(given instanceof Plan || given instanceof Model)) {
    const seen = `fitStream takes a model or a plan, but got ${describeValue(given)}`;
    throw new PartwiseError('value', `${seen}. Make a plan with compile(problem).`);
  }
  checkOptions('fitStream', chosen, optionNames);
  const options = chosen as StreamOptions;
  const { along, values = {}, sampleSize, onBlock, maxIterations: most, tolerance = 1e-3, ...fitOptions } = options;
  const settings = readFitOptions({ ...fitOptions, maxIterations: most, tolerance });
  const adapter = given instanceof Plan ? planAdapter(given, along, values) : modelAdapter(given, along, values);
  const stream = new Stream(blocks, adapter);
  checkStreamOptions(options, stream.repeats);
  const declared = values[adapter.along];
  const expected = declared === undefined ? undefined : checkInteger(`The dimension ${adapter.along}`, declared, 1);
  const maxIterations = most ?? (stream.repeats ? 20 : 1);

  const [history, began]: [HistoryEntry[], number] = [[], performance.now()];
  const bar = settings.progressBar ? progressBar() : undefined;
  const show = (iteration: number, objective: number, { shared }: Learner): void => {
    const progress = { iteration, maxIterations, objective, seconds: (performance.now() - began) / 1000 };
    if (iteration > 0) reportProgress(settings.onProgress, progress, () => copiesOf(shared));
    bar?.update(progress);
  };
  const warmStart = await begin(adapter, stream, { sampleSize, expected }, fitOptions);
  const { beginning, all, close } = warmStart;
  try {
    const { present } = beginning;
    const learner = new Learner(beginning, fitOptions);
    const unobserved = new Unobserved(beginning.division);
    const context: PassContext = {
      learner,
      signal: settings.signal,
      deliver: async (fit, { rows, start, end }) => {
        unobserved.note(fit.bindings, start);
        await onBlock?.(await present(fit, rows), { start, end });
      },
      report: (objective) => show(history.push({ iteration: history.length, objective }) - 1, objective, learner),
    };
    const result = all
      ? await learnOnce(all, warmStart, context)
      : await learnInPasses(stream, { maxIterations, tolerance }, context);
    const fit = await outcomeOf(warmStart, learner, result, history, unobserved.warnings);
    if (all && fit.iterations > 0) show(1, fit.objective, learner);
    return fit;
  } finally {
    bar?.close();
    await close();
  }
}
