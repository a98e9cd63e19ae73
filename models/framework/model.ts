import { checkOptions } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { type MediaBundle, typeset } from '../../core/base/notebook.js';
import { Expression, type Operand, toExpression } from '../../core/compiler/language/expression.js';
import { isDynamicGraph, type Leaf } from '../../core/compiler/language/node.js';
import { dimensionNames, minimize, type Problem } from '../../core/compiler/language/problem.js';
import { declareMissing, replaceLeaves } from '../../core/compiler/syntax/rewrite.js';
import type { Matrix, MatrixLike } from '../../core/numeric/matrix/matrix.js';
import { checkValues, type Values } from '../../core/runtime/bind.js';
import { readShardOption } from '../../core/runtime/parallel/mpi/communicator.js';
import { keepingTensors } from '../../core/runtime/session.js';
import type { CompileOptions } from '../../optimizers/compile/options.js';
import { compileOptionNames } from '../../optimizers/compile/options.js';
import { compile } from '../../optimizers/fit/compile.js';
import { coversAll, isFixedMethod } from '../../optimizers/fit/initialization/option.js';
import { type FitOptions, fitOptionNames, isAborted, readFitOptions } from '../../optimizers/fit/options.js';
import type { Plan } from '../../optimizers/fit/plan.js';
import type { Runner } from '../../optimizers/fit/restarts/concurrent.js';
import { bestOfRestarts } from '../../optimizers/fit/restarts/index.js';
import type { AnyDefinition, ModelDeclaration, ModelRun, PartialLabels } from './declaration.js';
import { haveSameSteps, parameterDefaults, workableSolvers } from './hints.js';
import { type InputKind, nameReadOut, readInput, readLabels, type Samples, uniformSource, viewsOf } from './inputs.js';
import { checkComplete, sampleNames, withMissingSamples, withoutMaskedSamples } from './missing.js';
import { ModelFit } from './model-fit.js';
import { fillOptions, rulesOf } from './options.js';
import { checkShardable, readOutOf, readOwnInput } from './sharding.js';

/** The options of a model's `fit`. */
export interface ModelFitOptions extends FitOptions, CompileOptions {
  /** The classes of the samples, for a model that learns from them. */
  readonly labels?: PartialLabels;
  /** Data and parameters of added terms, or values that replace the model's own, by name. */
  readonly values?: Values;
}

const modelOptionNames = [...fitOptionNames, ...compileOptionNames, 'labels', 'values'];

const withoutUndefined = <Entries extends object>(entries: Entries): Partial<Entries> =>
  Object.fromEntries(Object.entries(entries).filter(([, value]) => value !== undefined)) as Partial<Entries>;

/** The number of views that `problem` shows until a fit or the option `views` says otherwise. */
const DEFAULT_VIEWS = 2;

/** A method with its options set. Samples are rows. */
export class Model<Input = MatrixLike> {
  readonly name: string;
  /** The objective, as an ordinary problem. */
  readonly problem: Problem;
  /** The problem's data, variables and parameters by name, to write further terms with. */
  readonly symbols: Readonly<Record<string, Expression>>;
  /** @internal */
  readonly kind: InputKind;
  /** @internal */
  readonly declaration: ModelDeclaration<never>;
  /** @internal */
  readonly recipe: {
    readonly definition: AnyDefinition;
    readonly options: Record<string, unknown>;
    readonly added: readonly Operand[];
  };
  #plan: Plan | undefined;
  /** A model with the same steps, whose plan serves this one too. */
  #twin: Model<Input> | undefined;

  /** @internal */
  constructor(recipe: Model['recipe']) {
    const { definition, options, added } = recipe;
    this.name = definition.name;
    this.kind = definition.input ?? 'matrix';
    this.recipe = recipe;
    const { missing: takesMissing, ...others } = options;
    const declaresMissing = 'missing' in definition.options;
    const declared = definition.declare({
      ...(declaresMissing ? options : others),
      ...(this.kind === 'views' && { views: options.views ?? DEFAULT_VIEWS }),
    });
    const missing = takesMissing && !declaresMissing ? sampleNames(declared.problem) : undefined;
    this.declaration = missing ? withMissingSamples(this.name, declared as ModelDeclaration<Samples>) : declared;
    const own = this.declaration.problem;
    const terms = added.map((term) => declareMissing(toExpression('plus', term), missing ?? []));
    this.problem = added.length > 0 ? minimize(own.objective, ...terms).subjectTo(...own.equalities) : own;
    this.symbols = Object.fromEntries(this.problem.leaves.map((leaf) => [leaf.name, new Expression(leaf, [leaf])]));
  }

  /** The steps that `fit` runs. */
  get plan(): Plan {
    this.#plan ??= this.#twin?.plan ?? this.#compile();
    return this.#plan;
  }

  /** A variant of the model with further terms. Their data goes into `fit(X, { values })`. */
  plus(...terms: Operand[]): Model<Input> {
    return new Model({ ...this.recipe, added: [...this.recipe.added, ...terms] });
  }

  /** @internal The model with some options changed. If only sizes, data or parameters change with them, it shares the plan of one that is `known`. */
  with(changes: Readonly<Record<string, unknown>>, known: readonly Model<Input>[] = []): Model<Input> {
    const { definition, options } = this.recipe;
    const filled = fillOptions(this.name, rulesOf(definition), { ...options, ...changes });
    const variant = this.#withOptions(filled);
    variant.#twin = [...known, this].find((model) => haveSameSteps(model, variant));
    return variant;
  }

  /** Added terms go over to the other model's leaves, since an option can change a parameter's default or a variable's shape. */
  #withOptions(options: Record<string, unknown>): Model<Input> {
    const { definition, added } = this.recipe;
    const plain = new Model<Input>({ definition, options, added: [] });
    if (added.length === 0) return plain;
    const { leaves } = this.declaration.problem;
    const successorOf = (leaf: Leaf) => (leaves.includes(leaf) ? plain.symbols[leaf.name] : undefined);
    return plain.plus(...added.map((term) => replaceLeaves(toExpression('plus', term), successorOf)));
  }

  /** Keeps the model's solver for each block that it still accepts after an added term or a mask, and uses `'auto'` for the others. */
  #compile(chosen: CompileOptions = {}): Plan {
    const { solver, order, acceleration, problem } = this.declaration;
    const extra = this.problem.variables
      .filter((variable) => !problem.variables.includes(variable))
      .map(({ name }) => name);
    const hints = {
      order: chosen.order ?? (order && [...order, ...extra]),
      solver: chosen.solver ?? solver,
      acceleration: chosen.acceleration ?? acceleration,
    };
    const isAsDeclared = this.recipe.added.length === 0 && !this.recipe.options.missing;
    if (chosen.solver !== undefined || isAsDeclared) return compile(this.problem, hints);
    return compile(this.problem, { ...hints, solver: workableSolvers(this.problem, hints, extra) });
  }

  #forInput(input: Matrix | Matrix[]): Model<Input> {
    const { views } = this.recipe.options;
    if (!Array.isArray(input) || input.length === (views ?? DEFAULT_VIEWS)) return this;
    if (views === undefined) return this.#withOptions({ ...this.recipe.options, views: input.length });
    throw new PartwiseError(
      'shape',
      `${this.name} was made for ${views} views, but got ${input.length}. Change or drop the option views.`,
    );
  }

  async #prepare(X: Input, options: ModelFitOptions) {
    checkOptions(`fit of ${this.name}`, options, modelOptionNames);
    const { solver, order, acceleration, labels, values: chosen, ...fitOptions } = options;
    const given = checkValues(chosen ?? {});
    const shard = readShardOption(options.shard);
    if (shard) checkShardable(this as Model<never>, shard, options.init);
    const samples = shard
      ? readOwnInput(this.name, this.kind, X, shard)
      : readInput(this.name, this.kind, await keepingTensors(options.backend, X));
    const model = this.#forInput(samples);
    const input = withoutMaskedSamples(model.problem, samples, given);
    checkComplete(this.name, model.declaration, input);
    const settings = {
      ...model.declaration.defaults,
      ...withoutUndefined(fitOptions),
    } as FitOptions;
    const { seed, backend, threads, signal, progressBar } = readFitOptions(settings);
    const classes = readLabels(this.name, this.recipe.definition.labels, labels, viewsOf(input)[0].rows);
    const run: ModelRun = {
      ...classes,
      options: { seed, backend, threads, signal, progressBar },
      uniform: uniformSource(seed),
    };
    const prepared = await model.declaration.prepare(input as never, run);
    const { leaves, roots } = model.problem;
    const known = [
      ...leaves.filter((leaf) => leaf.kind !== 'variable' && !isDynamicGraph(leaf)).map(({ name }) => name),
      ...dimensionNames([...leaves, ...roots]),
    ];
    const values = {
      ...Object.fromEntries(Object.entries(prepared).filter(([name]) => known.includes(name))),
      ...given,
    };
    return { model, input, run, settings, values, all: { ...prepared, ...given } };
  }

  /** The values that `fit` would give to the problem: its data, graphs and dimensions. */
  async values(
    X: Input,
    options: Pick<ModelFitOptions, 'labels' | 'values' | 'seed' | 'backend'> = {},
  ): Promise<Values> {
    return (await this.#prepare(X, options)).values;
  }

  /** Fits a matrix whose rows are samples, or for a multi-view model a list of them. */
  async fit(X: Input, options: ModelFitOptions = {}): Promise<ModelFit<Input>> {
    checkOptions(`fit of ${this.name}`, options, modelOptionNames);
    const { solver, order, acceleration, labels, values, ...fitOptions } = options;
    const { defaults, start } = this.declaration;
    // A model's own restarts are of no use with a start that the user chose.
    const restarts = options.restarts ?? (options.init === undefined ? defaults?.restarts : 1);
    const laterStart = !start && isFixedMethod(defaults?.init) ? 'random' : undefined;
    return bestOfRestarts(
      { ...fitOptions, restarts },
      { problem: this.problem, data: [X, values], laterStart },
      (once, runner) => this.#fitOnce(X, { ...options, ...once }, runner),
    );
  }

  async #fitOnce(
    X: Input,
    options: ModelFitOptions,
    runner: Runner = (plan, ...rest) => plan.fit(...rest),
  ): Promise<ModelFit<Input>> {
    const { model, input, run, settings, values, all } = await this.#prepare(X, options);
    const { start } = model.declaration;
    const plan = compileOptionNames.some((name) => name in withoutUndefined(options))
      ? model.#compile(options)
      : model.plan;
    const { init } = options;
    const own = coversAll(init, model.problem.variables) ? undefined : await start?.(input as never, run, all);
    // The plan may be that of a model with other defaults.
    const withDefaults = { ...parameterDefaults(model.problem), ...withoutUndefined(values) };
    const fit = await runner(plan, withDefaults, {
      ...settings,
      // An earlier stage that was cut short has left other values than a rerun will have.
      checkpoint: settings.checkpoint && isAborted(settings) ? undefined : settings.checkpoint,
      init: typeof own === 'object' && typeof init !== 'string' ? { ...own, ...init } : (init ?? own ?? settings.init),
    });
    const state = { ...run, factors: fit.factors, values: { ...all, ...fit.factors } };
    return new ModelFit(fit, nameReadOut(await readOutOf(model.declaration, state, viewsOf(input)[0].rows), input), {
      model: model as Model<never>,
      state,
      shard: options.shard,
      widths: viewsOf(input).map(({ columns }) => columns),
    });
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Model ${this.name}\n${this.problem}`;
  }

  /** @internal */
  [Symbol.for('Jupyter.display')](): MediaBundle {
    return typeset(this.problem.toLatex(), `Model ${this.name}\n${this.problem}`);
  }
}
