import { PartwiseError } from '../../../core/base/errors.js';
import { RELEASE } from '../../../core/base/release.js';
import type { Variable } from '../../../core/compiler/language/node.js';
import type { Backend } from '../../../core/numeric/engines/engine.js';
import type { DenseMatrix } from '../../../core/numeric/matrix/dense.js';
import { digestOf } from '../../../core/numeric/matrix/digest.js';
import type { Bindings } from '../../../core/runtime/bindings.js';
import { digestOfCalls, digestOfNodes, digestOfOptions, digestOfSteps } from '../digests.js';
import type { Settings } from '../options.js';
import type { Plan } from '../plan.js';
import { version1Digest } from './version-1.js';

/** What a checkpoint records of the fit that wrote it. */
export interface Origin {
  readonly release: string;
  /** By description. A checkpoint with other facts belongs to another fit. */
  readonly facts: Readonly<Record<string, string>>;
  /** Digests of the problem, of which any one identifies it. */
  readonly problem: readonly string[];
  /** Digests of the options of `compile`, and of the steps that it derived. Version 1 of the format has neither. */
  readonly options?: string;
  readonly steps?: string;
}

export interface FitIdentity {
  readonly origin: Origin;
  /** Throws unless a checkpoint is of this fit. */
  check(saved: Origin): void;
}

export const BACKEND = 'the backend';

function refuseOther(difference: string): never {
  const advice = 'To start afresh, delete it or name another path';
  throw new PartwiseError('file', `it belongs to another fit, which differs in ${difference}. ${advice}.`);
}

function checkFacts(saved: Origin['facts'], present: Origin['facts']): void {
  const odd = Object.keys({ ...present, ...saved }).find((name) => saved[name] !== present[name]);
  if (odd === undefined) return;
  const [there, here] = [saved[odd] ?? 'none', present[odd] ?? 'none'];
  refuseOther(there.startsWith('#') || here.startsWith('#') ? odd : `${odd} (${there} there, ${here} here)`);
}

/** What decides the iterates of a plan. Its budget, its tolerance and its threads do not. */
function factsOf(
  bindings: Bindings,
  backend: Backend,
  { seed, init }: Settings,
  given: ReadonlyMap<Variable, DenseMatrix>,
): Origin['facts'] {
  const { partition, sizes, leaves, matrices } = bindings;
  const values = leaves.flatMap(({ kind, name }) => {
    const matrix = matrices.get(name);
    return matrix ? [[`the ${kind} ${name}`, kind === 'parameter' ? String(matrix.get(0, 0)) : digestOf(matrix)]] : [];
  });
  const starts = [...given].map(([{ name }, matrix]) => `${name}${digestOf(matrix)}`);
  return {
    'the number of ranks': String(partition?.group.size ?? 1),
    ...Object.fromEntries([...sizes].map(([name, size]) => [`the dimension ${name}`, String(size)])),
    ...(partition && { [`the ranks' shares of ${partition.along}`]: digestOf(partition.cuts.join()) }),
    ...Object.fromEntries(values),
    [BACKEND]: backend,
    'the seed': String(seed),
    'the start': typeof init === 'string' ? init : digestOf(starts.sort().join()),
  };
}

export function identityOfFit(
  plan: Plan,
  bindings: Bindings,
  backend: Backend,
  settings: Settings,
  given: ReadonlyMap<Variable, DenseMatrix>,
): FitIdentity {
  const { problem } = plan.algorithm;
  const origin = {
    release: RELEASE,
    facts: factsOf(bindings, backend, settings, given),
    problem: [digestOfNodes(problem), ...digestOfCalls(problem)],
    options: digestOfOptions(problem, plan.options),
    steps: digestOfSteps(plan.algorithm),
  };
  const check = (saved: Origin): void => {
    const digests = saved.steps === undefined ? [version1Digest(problem)] : origin.problem;
    if (!digests.some((digest) => saved.problem.includes(digest))) refuseOther('the objective or its constraints');
    // In another release a model may ask for other solvers itself, which is no mistake of the user's.
    if (saved.release === RELEASE && saved.options !== origin.options && saved.steps !== origin.steps)
      refuseOther('the solvers or their order');
    // Where a release has moved a fit to float64 for its range, an earlier one may have run it on the backend that was asked for.
    const wasAsAsked = saved.release !== RELEASE && saved.facts[BACKEND] === (settings.backend ?? 'wasm');
    checkFacts(wasAsAsked ? { ...saved.facts, [BACKEND]: backend } : saved.facts, origin.facts);
  };
  return { origin, check };
}
