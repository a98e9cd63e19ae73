import { definitions } from '../../../core/compiler/language/calls.js';
import type { Problem } from '../../../core/compiler/language/problem.js';
import type { Catalogue } from '../../../core/compiler/syntax/definitions.js';
import { scriptOf, writeScript } from '../../../core/compiler/syntax/script.js';
import { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import { ModelFit, type Origin } from '../../framework/model-fit.js';
import { lackedBy } from './lacking.js';
import { neededByPredict, neededByTransform, neededForNames } from './needed-data.js';
import type { SavedFit, SavedModel } from './saved-fit.js';
import { describeValues } from './values.js';

const isListed = ({ model }: Origin, catalogue: Catalogue): boolean =>
  definitions.get(catalogue[model.name])?.definition === model.recipe.definition;

/** Only a model's code knows which values its rules read, so a model with such rules keeps them all. */
function readsValues(origin: Origin, catalogue: Catalogue): boolean {
  const { cluster, transform } = origin.model.declaration;
  return Boolean(cluster || typeof transform === 'function' || (transform && !isListed(origin, catalogue)));
}

/** What `prepare` gave besides the problem's data and parameters. */
const furtherValues = ({ model, state }: Origin) =>
  Object.entries(state.values).filter(([name]) => !Object.hasOwn(model.symbols, name));

function describeModel(origin: Origin, catalogue: Catalogue, lacks: readonly string[]): SavedModel {
  const { model, state, widths, mapped } = origin;
  return {
    name: model.name,
    defined: !isListed(origin, catalogue),
    options: model.recipe.options,
    added: writeScript(model.recipe.added, [], model.declaration.problem.leaves),
    factors: state.factors,
    values: Object.fromEntries(furtherValues(origin).filter(([name]) => !lacks.includes(name))),
    mapped,
    widths,
    labels: state.labels,
    classes: state.classes,
    seed: state.options.seed,
    backend: state.options.backend,
  };
}

/** A fit in public terms alone. Without `data`, it has the data that it can need again. */
export function describeFit(fit: Fit, catalogue: Catalogue, data?: boolean): SavedFit & { statement: string } {
  const { problem } = fit.plan.algorithm;
  const modelFit = fit instanceof ModelFit ? fit : undefined;
  const origin = modelFit?.origin;
  const { along, bindings: newValues, problem: restricted } = fit.solved;
  const keepsAll = data || (origin && readsValues(origin, catalogue));
  // Matrices that are written into a constraint are stored with its call.
  const all = problem.leaves.filter((leaf) => leaf.kind === 'data' && !leaf.value).map(({ name }) => name);
  const needed = (of: Problem, bindings: Bindings, read: readonly string[]): string[] => {
    const names = keepsAll ? all : [...read, ...neededForNames(of, bindings, fit.factors, read)];
    return all.filter((name) => names.includes(name));
  };
  const old = needed(problem, fit.bindings, [...neededByTransform(problem), ...neededByPredict(problem)]);
  const fresh = along === undefined ? [] : needed(restricted, newValues, neededByPredict(restricted));
  const further = (origin ? furtherValues(origin) : []).filter(([, value]) => typeof value === 'object');
  const dropped = data === false ? [...old, ...fresh, ...further.map(([name]) => name)] : [];
  const lacks = [...new Set([...lackedBy(fit), ...dropped])];
  const history = fit.history.flatMap(({ iteration, objective }) => [iteration, objective]);
  return {
    statement: String(problem),
    factors: fit.factors,
    codes: modelFit?.codes,
    components: modelFit?.components,
    objective: fit.objective,
    terms: fit.terms,
    violations: fit.violations,
    history: new DenseMatrix(fit.history.length, 2, Float64Array.from(history)),
    termHistory: fit.termHistory,
    iterations: fit.iterations,
    stopReason: fit.stopReason,
    stationarity: fit.stationarity,
    warnings: fit.warnings,
    solver: fit.plan.options.solver,
    order: fit.plan.options.order,
    acceleration: fit.plan.options.acceleration,
    ...describeValues(problem, fit.bindings, data === false ? [] : old),
    transformed:
      along === undefined
        ? undefined
        : {
            along,
            solve: restricted.variables.map(({ name }) => name),
            ...describeValues(problem, newValues, data === false ? [] : fresh),
          },
    lacks,
    problem: origin ? undefined : scriptOf(problem),
    model: origin && describeModel(origin, catalogue, lacks),
  };
}
