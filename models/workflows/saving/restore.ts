import { PartwiseError } from '../../../core/base/errors.js';
import { isNode } from '../../../core/base/host.js';
import { dimensionNames, type Problem } from '../../../core/compiler/language/problem.js';
import { type Catalogue, type Lookup, unknownName } from '../../../core/compiler/syntax/definitions.js';
import { problemFrom, runScript } from '../../../core/compiler/syntax/script.js';
import { damaged } from '../../../core/io/common/limits.js';
import type { Values } from '../../../core/runtime/bind.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import type { CompileOptions } from '../../../optimizers/compile/options.js';
import { compile } from '../../../optimizers/fit/compile.js';
import { Fit } from '../../../optimizers/fit/fit.js';
import { Plan } from '../../../optimizers/fit/plan.js';
import { uniformSource } from '../../framework/inputs.js';
import type { Model } from '../../framework/model.js';
import { ModelFit } from '../../framework/model-fit.js';
import type { SavedFit, SavedModel } from './saved-fit.js';
import { restoreSolved, restoreValues } from './values.js';

function restoreModel(saved: SavedModel, lookup: Lookup, catalogue: Catalogue): Model<never> {
  const { name, options, widths } = saved;
  if (!saved.defined && !Object.hasOwn(catalogue, name)) throw unknownName('model', name);
  // The number of views decides the size of the problem, so a mere number in the file is not trusted with it.
  if (!saved.defined && (options.views ?? widths.length) !== widths.length)
    throw damaged(`its model does not have the ${widths.length} views of its data`);
  const make = saved.defined ? lookup('model', name) : catalogue[name];
  const plain = make(options as never) as Model<never>;
  const { terms } = runScript(saved.added, lookup, plain.symbols);
  return terms.length > 0 ? plain.plus(...terms) : plain;
}

/** Refuses values that are not those of the problem, as when a definition has changed since. */
function checkAgreement(
  saved: SavedFit,
  { leaves }: Problem,
  bindings: Bindings,
  factors: SavedFit['factors'],
  shaped = true,
): void {
  const refuse = (finding: string): never => {
    const advice = saved.model?.defined ? 'Pass the definition that was fitted' : 'Copy or save the file again';
    throw new PartwiseError('file', `${finding}. ${advice}.`);
  };
  for (const name of dimensionNames(leaves))
    if (!bindings.sizes.has(name)) refuse(`its problem has the dimension '${name}', for which it holds no size`);
  for (const { kind, name, dims } of leaves) {
    const matrix = kind === 'variable' ? Object.hasOwn(factors, name) && factors[name] : bindings.matrices.get(name);
    if (!matrix && kind !== 'data') refuse(`its problem has the ${kind} ${name}, for which it holds no value`);
    const wanted = dims.map((dimension) => bindings.sizeOf(dimension)).join(' × ');
    if (matrix && shaped && kind === 'variable' && `${matrix.rows} × ${matrix.columns}` !== wanted)
      refuse(`${name} is ${matrix.rows} × ${matrix.columns}, but its problem has it as ${wanted}`);
  }
}

/** The steps are derived when they are first asked for: the results in a file can be read whatever the compiler makes of it. */
function planOnUse(problem: Problem, options: CompileOptions): Plan {
  let plan: Plan | undefined;
  return new Proxy(Object.create(Plan.prototype), {
    get: (_, field) => {
      plan ??= compile(problem, options);
      return Reflect.get(plan, field);
    },
  });
}

function fitOf(saved: SavedFit, problem: Problem): Fit {
  const { factors, transformed, model } = saved;
  const bindings = restoreValues(saved, problem.leaves);
  checkAgreement(saved, problem, bindings, factors, !transformed);
  if (model) checkAgreement(saved, problem, bindings, model.factors);
  const solved = transformed ? restoreSolved(transformed, problem, bindings, factors) : { problem, bindings };
  if (transformed) checkAgreement(saved, solved.problem, solved.bindings, factors);
  if (saved.history.columns !== 2) throw damaged(`its history has ${saved.history.columns} columns`);
  const history = saved.history.to2DArray().map(([iteration, objective]) => ({ iteration, objective }));
  const plan = planOnUse(problem, {
    solver: saved.solver,
    order: saved.order,
    acceleration: saved.acceleration,
  } as CompileOptions);
  return new Fit({ ...saved, history, plan, bindings, solved });
}

export function restoreFit(saved: SavedFit, lookup: Lookup, catalogue: Catalogue): Fit {
  const { problem, codes, components } = saved;
  if (problem) return fitOf(saved, problemFrom(problem, lookup));
  if (!saved.model || !codes || !components) throw damaged('it holds neither a problem nor a whole model');
  const { factors, labels, classes, seed, widths, mapped } = saved.model;
  const model = restoreModel(saved.model, lookup, catalogue);
  // A fit from a browser's GPU goes on in Node too.
  const backend = isNode() && saved.model.backend?.startsWith('web') ? undefined : saved.model.backend;
  const values = { ...(saved.model.values as Values), ...saved.parameters, ...saved.data, ...factors };
  const state = { labels, classes, options: { seed, backend }, uniform: uniformSource(seed), factors, values };
  return new ModelFit(fitOf(saved, model.problem), { codes, components }, { model, state, widths, mapped });
}
