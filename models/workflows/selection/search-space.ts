import { PartwiseError } from '../../../core/base/errors.js';
import type { NodeOf } from '../../../core/compiler/language/node.js';
import type { Problem } from '../../../core/compiler/language/problem.js';
import type { CellList } from '../../../core/numeric/linalg/cell-lists.js';
import type { Matrix } from '../../../core/numeric/matrix/matrix.js';
import type { Names } from '../../../core/numeric/matrix/names.js';
import { toLeafMatrix, type Values } from '../../../core/runtime/bind.js';
import type { Fit } from '../../../optimizers/fit/fit.js';
import { type FitOptions, fitOptionNames } from '../../../optimizers/fit/options.js';
import { maskedCells, withoutMaskedCells } from '../../../optimizers/fit/screen.js';
import type { Target } from './folds.js';

/** Values of parameters, dimensions or a model's options, by name. */
export type Settings = Readonly<Record<string, unknown>>;

/** A plan or a model with its data, at one choice of settings. */
export interface Candidate {
  /** Fits the data, or other matrices in the place of the targets. */
  fit(options: FitOptions, targets?: readonly Matrix[]): Promise<Fit>;
  /** For each target, the fit's values in some of its cells. */
  predict(fit: Fit, cells: readonly CellList[]): Promise<Float64Array[]>;
  /** The candidate that takes NaN in the targets as unobserved, if the objective can skip cells. */
  masking(): Candidate | undefined;
  hasFixedBudget(options: FitOptions): boolean;
  /** The cluster of each sample. */
  clusters(fit: Fit): Promise<readonly (number | string)[]>;
  sampleNames(fit: Fit): Names | undefined;
}

/** A plan or a model with its data, from which a selection makes its candidates. */
export interface SearchSpace {
  /** The start that fits have unless told otherwise. */
  readonly init?: FitOptions['init'];
  /** Checks the settings, and fits nothing. */
  candidate(settings: Settings): Candidate;
  /** The data to hold cells out of, with or without the need to predict them. If there is none, the error is 'unsupported'. */
  targets(settings: Settings, need: 'predict' | 'hide'): Target[];
}

export function targetOf(problem: Problem, leaf: NodeOf<'data'>, values: Values): Target {
  if (leaf.traits.semidefinite)
    throw new PartwiseError(
      'unsupported',
      `${leaf.name} is declared semidefinite, which it would not stay with cells held out. Declare it { symmetric: true }, or choose without held-out cells.`,
    );
  const matrix = toLeafMatrix(leaf, withoutMaskedCells(problem, values)[leaf.name]);
  return { matrix, isMissing: leaf.traits.missing, isMasked: maskedCells(problem, values, leaf) };
}

/** The options of `fit` that hold for each of many fits. */
export const eachFitOptionNames = fitOptionNames.filter((name) => name !== 'shard' && name !== 'checkpoint');

export const picked = <Options extends object>(options: Options, names: readonly string[]): Options =>
  Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name))) as Options;

/** Scores the candidates in turn. After an abort those that were finished count, or else the first as far as it got. */
export async function tryEach<Result>(
  candidates: readonly Candidate[],
  { signal }: FitOptions,
  score: (candidate: Candidate, position: number) => Promise<Result>,
): Promise<{ results: Result[]; warnings: string[] }> {
  const results: Result[] = [];
  for (const [position, candidate] of candidates.entries()) {
    const result = await score(candidate, position);
    if (signal?.aborted) {
      const warning = `It was aborted with ${position} of ${candidates.length} candidates finished, so the choice may not be the best.`;
      return { results: position > 0 ? results : [result], warnings: [warning] };
    }
    results.push(result);
  }
  return { results, warnings: [] };
}
