import { PartwiseError } from '../../../core/base/errors.js';
import { dimensionNames, type Problem } from '../../../core/compiler/language/problem.js';
import type { Matrix } from '../../../core/numeric/matrix/matrix.js';
import type { Values } from '../../../core/runtime/bind.js';
import type { StreamAdapter } from '../../../optimizers/online/adapter.js';
import { checkAlong, checkNotGiven, streamedLeaves } from '../../../optimizers/online/adapter.js';
import { countOf, type Rows } from '../../../optimizers/online/blocks.js';
import { dataLeaves, divide, problemForShare } from '../../../optimizers/online/division.js';
import { nameReadOut, readInput } from '../../framework/inputs.js';
import { Model } from '../../framework/model.js';
import { ModelFit } from '../../framework/model-fit.js';
import { checkPreparation } from './preparation.js';

/** The same model with another objective. */
function withProblem(model: Model<never>, problem: Problem): Model<never> {
  const { definition, options } = model.recipe;
  const declare = () => ({ ...model.declaration, ...model.plan.options, problem });
  return new Model({ definition: { ...definition, declare }, options, added: [] });
}

export function modelAdapter(given: Model<never>, chosen: string | undefined, values: Values): StreamAdapter {
  const { name, kind, declaration, recipe } = given;
  const own = typeof declaration.transform === 'object' ? declaration.transform.along : undefined;
  const usual = dimensionNames(dataLeaves(given.problem)).includes('n') ? 'n' : dataLeaves(given.problem)[0]?.dims[0];
  const along = checkAlong(chosen ?? own ?? usual, given.problem);
  divide(given.plan.algorithm, along);
  const advice = 'Stream compile(model.problem), whose blocks hold any data by name';
  if (recipe.definition.labels)
    throw new PartwiseError('unsupported', `${name} needs the labels of all samples at once. ${advice}.`);
  checkNotGiven(streamedLeaves(given.problem, along), values, advice);
  const inputOf = (rows: Rows): Matrix | Matrix[] => (kind === 'views' ? Object.values(rows) : rows.X);
  return {
    along,
    toRows: (block) => {
      const input = readInput(name, kind, block);
      return Array.isArray(input) ? Object.fromEntries(input.map((view, v) => [`X${v + 1}`, view])) : { X: input };
    },
    begin: async (rows, share, options) => {
      const views = kind === 'views' ? { views: recipe.options.views ?? Object.keys(rows).length } : undefined;
      const model = views ? new Model<never>({ ...recipe, options: { ...recipe.options, ...views } }) : given;
      const division = divide(model.plan.algorithm, along);
      const weighted = problemForShare(division, share);
      const sampled = weighted === model.problem ? model : withProblem(model, weighted);
      const fit = await sampled.fit(inputOf(rows) as never, { ...options, values: { ...values, [along]: undefined } });
      const { state, widths } = fit.origin;
      const { transform, prepare, readOut } = model.declaration;
      const leaves = streamedLeaves(model.problem, along);
      if (fit.bindings.sizeOf(along) !== countOf(rows))
        throw new PartwiseError(
          'unsupported',
          `The dimension '${along}' of ${name} is not that of its samples. ${advice}.`,
        );
      if (typeof transform !== 'object')
        await checkPreparation(model, leaves, rows, (some) => prepare(inputOf(some) as never, state), state.values);
      return {
        fit,
        plan: model.plan,
        backend: state.options.backend,
        division,
        valuesOf: async (block) => {
          const input = inputOf(block) as never;
          const all = typeof transform === 'object' ? transform.values(input, state) : await prepare(input, state);
          return Object.fromEntries(leaves.map((leaf) => [leaf.name, all[leaf.name]]));
        },
        present: async (result, block) => {
          const data = Object.fromEntries(leaves.map((leaf) => [leaf.name, result.bindings.matrices.get(leaf.name)]));
          const { factors } = result;
          const now = { ...state, factors, values: { ...state.values, ...data, ...factors } };
          return new ModelFit(result, nameReadOut(await readOut(now), inputOf(block)), { model, state: now, widths });
        },
      };
    },
  };
}
