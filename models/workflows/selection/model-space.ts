import { PartwiseError } from '../../../core/base/errors.js';
import type { Values } from '../../../core/runtime/bind.js';
import { faultsOf } from '../../../optimizers/compile/check.js';
import { readInput, viewsOf } from '../../framework/inputs.js';
import { checkComplete, sampleNames } from '../../framework/missing.js';
import type { Model, ModelFitOptions } from '../../framework/model.js';
import type { ModelFit } from '../../framework/model-fit.js';
import { clustersOfCodes } from './clusters.js';
import { type Candidate, type SearchSpace, type Settings, targetOf } from './search-space.js';

/** What a model's `fit` takes beyond the options of a plan's. */
export type ModelInputs = Pick<ModelFitOptions, 'labels' | 'values'>;

export const modelInputNames = ['labels', 'values'];

type AnyModel = Model<unknown>;

/** `modelFor` gives the model at some settings, and those of them that are values of its problem. */
export function modelSpace(
  modelFor: (settings: Settings) => { model: AnyModel; values?: Values },
  first: AnyModel,
  X: unknown,
  inputs: ModelInputs,
): SearchSpace {
  const replaced = sampleNames(first.declaration.problem).find((name) => inputs.values?.[name] !== undefined);
  if (replaced)
    throw new PartwiseError(
      'option',
      `The option values holds ${replaced}, so every fit would see the cells that are held out. Give it as the samples.`,
    );
  const input = readInput(first.name, first.kind, X);
  const views = viewsOf(input);
  const known: AnyModel[] = [];
  const sharingPlan = (model: AnyModel, changes: Settings = {}): AnyModel => {
    const count = first.kind === 'views' ? { views: model.recipe.options.views ?? views.length } : {};
    known.push(model.with({ ...count, ...changes }, known));
    return known[known.length - 1];
  };
  const withValues = (values?: Values): ModelInputs =>
    values ? { ...inputs, values: { ...inputs.values, ...values } } : inputs;
  const candidateOf = (model: AnyModel, given: ModelInputs): Candidate => {
    let masking: { candidate?: Candidate } | undefined;
    return {
      fit: (options, targets = views) =>
        model.fit(Array.isArray(input) ? targets : targets[0], { ...given, ...options }),
      predict: (fit, cells) =>
        Promise.all(
          cells.map(({ i, j }, view) => {
            const offset = views.slice(0, view).reduce((sum, { columns }) => sum + columns, 0);
            const columns = j.map((column) => offset + column);
            return fit.predict(i, columns);
          }),
        ),
      masking: () => {
        try {
          if (masking) return masking.candidate;
          const masked = sharingPlan(model, { missing: true });
          // An added term may multiply the samples by a matrix.
          masking = faultsOf(masked.problem).length > 0 ? {} : { candidate: candidateOf(masked, given) };
        } catch (error) {
          if (!(error instanceof PartwiseError && error.code === 'unsupported')) throw error;
          masking = {};
        }
        return masking.candidate;
      },
      hasFixedBudget: ({ tolerance }) => (tolerance ?? model.declaration.defaults?.tolerance) === 0,
      clusters: async (result) => {
        const fit = result as ModelFit;
        const { cluster, classifies } = model.declaration;
        return cluster && !classifies ? await fit.labels() : clustersOfCodes(fit.codes, fit.components);
      },
      sampleNames: (fit) => (fit as ModelFit).codes.rowNames,
    };
  };
  return {
    init: first.declaration.defaults?.init,
    candidate: (settings) => {
      const { model, values } = modelFor(settings);
      const [own, given] = [sharingPlan(model), withValues(values)];
      if (inputs.values === undefined) checkComplete(own.name, own.declaration, input);
      return candidateOf(own, given);
    },
    targets: (settings, need) => {
      const { model, values } = modelFor(settings);
      const { name, declaration, problem } = sharingPlan(model);
      if (need === 'predict' && declaration.reconstructs === false)
        throw new PartwiseError(
          'unsupported',
          `The codes and components of ${name} do not multiply to its samples, so they predict no held-out cells. Use selectRank by 'consensus', or searchParameters with the option error.`,
        );
      return views.map((matrix, view) => {
        const leaf = problem.leaves.find((own) => own.name === sampleNames(problem)[view]);
        if (leaf?.kind !== 'data') return { matrix, isMissing: false };
        return targetOf(problem, leaf, { ...withValues(values).values, [leaf.name]: matrix });
      });
    },
  };
}
