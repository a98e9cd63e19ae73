import { PartwiseError, RowError } from '../../core/base/errors.js';
import type { Problem } from '../../core/compiler/language/problem.js';
import { withMissingData } from '../../core/compiler/syntax/rewrite.js';
import { describeStored, type Matrix, storedValues, toMatrix } from '../../core/numeric/matrix/matrix.js';
import { completed, hasMissingEntries } from '../../core/numeric/matrix/missing-entries.js';
import { residentOf } from '../../core/numeric/matrix/resident.js';
import { firstOutside } from '../../core/numeric/matrix/scan.js';
import type { Values } from '../../core/runtime/bind.js';
import { faultsOf } from '../../optimizers/compile/check.js';
import { withoutMaskedCells } from '../../optimizers/fit/screen.js';
import type { ModelDeclaration, ModelState } from './declaration.js';
import { type Samples, viewsOf } from './inputs.js';

/** The data that holds the samples: X, or X1, X2, … for views. */
export const sampleNames = ({ leaves }: Problem): string[] =>
  leaves.filter(({ kind, name }) => kind === 'data' && /^X\d*$/.test(name)).map(({ name }) => name);

const refusal = (model: string, reason: string): PartwiseError =>
  new PartwiseError(
    'unsupported',
    `${model} cannot take missing values: ${reason}. Fill them in first, for example with reconstruct on a fit of nmf or semiNmf with { missing: true }.`,
  );

const filled = (input: Samples): Samples => (Array.isArray(input) ? input.map(completed) : completed(input));

function missingProblem(model: string, own: Problem): Problem {
  const names = sampleNames(own);
  if (names.length === 0) throw refusal(model, 'its objective reads no data named X, only what is computed from it');
  let problem: Problem;
  try {
    problem = withMissingData(own, names);
  } catch (error) {
    if (!(error instanceof PartwiseError)) throw error;
    throw refusal(model, 'a constraint, a graph or an atom of its own reads the samples whole');
  }
  if (faultsOf(problem).length <= faultsOf(own).length) return problem;
  throw refusal(model, 'its objective multiplies the samples by a matrix, and a product cannot skip cells');
}

/**
 * A model whose losses skip the missing cells of the samples. Its graphs, constants, start and read-outs are computed from a
 * completed copy, so they see nothing of those cells either.
 */
export function withMissingSamples(model: string, declaration: ModelDeclaration<Samples>): ModelDeclaration<Samples> {
  const { prepare, start, readOut, cluster, transform } = declaration;
  const problem = missingProblem(model, declaration.problem);
  const names = sampleNames(problem);
  const withFilled = (state: ModelState): ModelState => {
    const own = names
      .filter((name) => state.values[name])
      .map((name) => [name, completed(toMatrix(name, state.values[name]))]);
    return { ...state, values: { ...state.values, ...Object.fromEntries(own) } };
  };
  const restored = (values: Values, whole: Samples, input: Samples): Values => {
    const copy = problem.leaves.find(
      ({ name }) => !names.includes(name) && viewsOf(whole).includes(values[name] as Matrix),
    );
    if (copy) throw refusal(model, `its objective also reads all cells of the samples as ${copy.name}`);
    const own = names.map((name) => {
      const view = viewsOf(input)[viewsOf(whole).indexOf(values[name] as Matrix)];
      if (view) return [name, view];
      throw refusal(model, `it fits ${name} only after computing it from all cells of the samples`);
    });
    return { ...values, ...Object.fromEntries(own) };
  };
  return {
    ...declaration,
    problem,
    prepare: async (input, run) => {
      const whole = filled(input);
      return restored(await prepare(whole, run), whole, input);
    },
    start: start && ((input, run, values) => start(filled(input), run, values)),
    readOut: (state) => readOut(withFilled(state)),
    cluster: cluster && ((codes, count, state) => cluster(codes, count, withFilled(state))),
    transform:
      typeof transform === 'function'
        ? (input, state) => {
            if (!viewsOf(input).some(hasMissingEntries)) return transform(input, state);
            throw refusal(`transform of ${model}`, 'it multiplies the new samples by a matrix');
          }
        : transform && {
            ...transform,
            values: (input, state) => {
              const whole = filled(input);
              return restored(transform.values(whole, state), whole, input);
            },
          },
  };
}

/** The samples with the cells blanked that the given values weigh with 0, so that no graph or earlier stage sees them. */
export function withoutMaskedSamples(problem: Problem, input: Samples, given: Values): Samples {
  const names = sampleNames(problem);
  const views = viewsOf(input).map((view, at) =>
    names[at] && view.rows > 0
      ? (withoutMaskedCells(problem, { ...given, [names[at]]: view })[names[at]] as Matrix)
      : view,
  );
  return Array.isArray(input) ? views : views[0];
}

/** Refuses NaN in the samples of a model that was not told of missing values. */
export function checkComplete(model: string, declaration: ModelDeclaration<never>, input: Samples): void {
  if (declaration.problem.leaves.some((leaf) => leaf.kind === 'data' && leaf.traits.missing)) return;
  viewsOf(input).forEach((view, index) => {
    if (residentOf(view)?.range().hasNaN === false) return;
    const position = firstOutside(storedValues(view), -Infinity, Infinity);
    if (position < 0) return;
    const seen = `${describeStored(Array.isArray(input) ? `X${index + 1}` : 'X', view, position)} (counting from 0)`;
    let advice = `Replace it, or give ${model} the option { missing: true } to take NaN as unobserved.`;
    try {
      missingProblem(model, declaration.problem);
    } catch (error) {
      advice = (error as Error).message;
    }
    throw new RowError('value', `${seen}. ${advice}`);
  });
}
