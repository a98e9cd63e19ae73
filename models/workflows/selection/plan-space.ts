import { isRight } from 'fp-ts/lib/Either.js';
import { describeValue, suggest } from '../../../core/base/checks.js';
import { PartwiseError } from '../../../core/base/errors.js';
import { findApproximations } from '../../../core/compiler/derive/approximations.js';
import { findPredictions } from '../../../core/compiler/derive/predictions.js';
import { bodyOf, chainOf, matmul, summandsOf, transpose } from '../../../core/compiler/language/algebra/index.js';
import type { Node } from '../../../core/compiler/language/node.js';
import { dimensionNames, type Problem } from '../../../core/compiler/language/problem.js';
import { withMissingData } from '../../../core/compiler/syntax/rewrite.js';
import { isValues, type Values } from '../../../core/runtime/bind.js';
import { freeDimensions } from '../../../optimizers/compile/ranks.js';
import { tryCompile } from '../../../optimizers/fit/compile.js';
import type { Plan } from '../../../optimizers/fit/plan.js';
import { atFactors, choosePrediction, namesAlong } from '../../../optimizers/fit/predict.js';
import { bindData } from '../../../optimizers/fit/screen.js';
import { workableSolvers } from '../../framework/hints.js';
import { clustersOfCodes } from './clusters.js';
import { type Candidate, type SearchSpace, type Settings, targetOf } from './search-space.js';

const maskingPlans = new WeakMap<Plan, Map<string, Plan | undefined>>();

function compileMasking(plan: Plan, name: string): Plan | undefined {
  let problem: Problem;
  try {
    problem = withMissingData(plan.algorithm.problem, [name]);
  } catch (error) {
    if (error instanceof PartwiseError) return undefined;
    throw error;
  }
  if (problem === plan.algorithm.problem) return plan;
  const result = tryCompile(problem, { ...plan.options, solver: workableSolvers(problem, plan.options, []) });
  return isRight(result) ? result.right : undefined;
}

/** The plan for the same objective with one matrix declared `missing`. It is compiled once. */
function maskingPlan(plan: Plan, name: string): Plan | undefined {
  const known = maskingPlans.get(plan) ?? new Map<string, Plan | undefined>();
  maskingPlans.set(plan, known);
  if (!known.has(name)) known.set(name, compileMasking(plan, name));
  return known.get(name);
}

/** The dimension that a rank is: the one named, or the only one that no data has and the values leave open. */
export function rankDimension({ algorithm }: Plan, values: Values, named: unknown): string {
  const free = freeDimensions(algorithm.problem);
  const open = free.filter((name) => values?.[name] === undefined);
  if (free.includes(named as string)) return named as string;
  if (named === undefined && (open.length === 1 || free.length === 1)) return open[0] ?? free[0];
  if (free.length === 0)
    throw new PartwiseError(
      'unsupported',
      'The data fixes every dimension of this problem, so there is no rank to choose. To choose a weight, use searchParameters.',
    );
  throw new PartwiseError(
    'option',
    named === undefined
      ? `The rank could be ${free.join(' or ')}. Name it with the option dimension, and give the sizes of the others in the values.`
      : `The option dimension is ${describeValue(named)}, but must be one that no data has. ${suggest(String(named), free)}`,
  );
}

/** The two sides of the first product that runs from the samples over the rank, or else a variable that has both. */
function findCodes({ roots, variables }: Problem, samples: string, rank: string): [Node, Node?] {
  const chains = findApproximations(roots)
    .flatMap(({ model }) => summandsOf(model).map(bodyOf))
    .flatMap((product) => [chainOf(product), chainOf(transpose(product))]);
  for (const chain of chains.filter(([first]) => first.dims[0] === samples)) {
    const cut = chain.findIndex(({ dims }) => dims[0] === rank);
    if (cut > 0) return [matmul(...chain.slice(0, cut)), matmul(...chain.slice(cut))];
  }
  const codes = variables
    .flatMap((own) => [own, transpose(own)])
    .find(({ dims }) => dims[0] === samples && dims[1] === rank);
  if (codes) return [codes];
  throw new PartwiseError(
    'option',
    `No factor has a row for each entry of ${describeValue(samples)} and a column for each of '${rank}', so the samples have no clusters. Name their dimension with the option along, or give the option cluster.`,
  );
}

export const firstData = ({ algorithm }: Plan): string | undefined =>
  findPredictions(algorithm.problem.roots)[0]?.leaf.name;

export interface PlanRoles {
  /** The data to hold cells out of. */
  readonly data?: string;
  /** The dimensions of the samples and of the rank. */
  readonly along?: string;
  readonly rank?: string;
}

export function planSpace(owner: string, plan: Plan, values: Values, roles: PlanRoles): SearchSpace {
  if (!isValues(values))
    throw new PartwiseError(
      'value',
      `With a plan, ${owner} takes the values in an object by name, such as { X: matrix }, but got ${describeValue(values)}.`,
    );
  const { problem } = plan.algorithm;
  const samples = roles.along ?? findApproximations(problem.roots)[0]?.target.dims[0] ?? problem.variables[0].dims[0];
  const dimensions = dimensionNames(problem.leaves);
  if (roles.along !== undefined && !dimensions.includes(samples))
    throw new PartwiseError(
      'option',
      `The option along is ${describeValue(samples)}, which is no dimension of the problem. ${suggest(String(samples), dimensions)}`,
    );
  const target = () => choosePrediction(owner, problem, roles.data).leaf;
  const candidateOf = (own: Plan, all: Values): Candidate => ({
    fit: (options, targets) => own.fit(targets ? { ...all, [target().name]: targets[0] } : all, options),
    predict: async (fit, [{ i, j }]) => [await fit.predict(i, j, { data: target().name })],
    masking: () => {
      const masking = maskingPlan(plan, target().name);
      return masking && candidateOf(masking, all);
    },
    hasFixedBudget: ({ tolerance }) => tolerance === 0,
    clusters: (fit) => {
      const [codes, components] = findCodes(problem, samples, roles.rank as string);
      return atFactors(fit, [codes, components ?? codes], (machine) =>
        clustersOfCodes(machine.matrix(codes), components && machine.matrix(components)),
      );
    },
    sampleNames: (fit) => namesAlong(fit, samples),
  });
  const valuesAt = (settings: Settings): Values => ({ ...values, ...(settings as Values) });
  return {
    candidate: (settings) => {
      const all = valuesAt(settings);
      bindData(problem, all);
      return candidateOf(plan, all);
    },
    targets: (settings) => {
      const [leaf, all] = [target(), valuesAt(settings)];
      if (leaf.name in settings)
        throw new PartwiseError(
          'option',
          `The cells of ${leaf.name} are held out, so it must be the same for all candidates. Take it out of the grid, or give the option error.`,
        );
      return [targetOf(problem, leaf, all)];
    },
  };
}
