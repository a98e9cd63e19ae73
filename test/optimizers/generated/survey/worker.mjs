// One process of a survey. It answers each problem that it is sent with what became of it.
import { compile, PartwiseError } from '../../../../index.js';
import { generated } from '../family.js';
import { describeFit, infeasibilities, judge, solversOf } from '../judge.js';
import { realize } from '../problem.js';
import { pointOf } from '../selection.js';

const RIVALS = ['multiplicative', 'hals', 'gradient', 'admm', 'exact'];

/** The lowest feasible end of a solver asked for by name, from the same start, and how far above it the fit is. */
async function bestRival({ problem, values, plain }, plan, fit, precision) {
  const init = (await plan.fit(values, { ...precision.options, maxIterations: 0 })).factors;
  const ends = [];
  for (const solver of RIVALS) {
    try {
      const point = pointOf(await compile(problem, { solver }).fit(values, { ...precision.options, init }));
      const height = plain.objective(point) - plain.floor + plain.resolution(point);
      if (infeasibilities(plain, point, precision).length === 0 && Number.isFinite(height))
        ends.push({ solver, height });
    } catch (error) {
      if (!(error instanceof PartwiseError)) throw error;
    }
  }
  const [best] = ends.sort((a, b) => a.height - b.height);
  return best && { solver: best.solver, ratio: (plain.objective(pointOf(fit)) - plain.floor) / best.height };
}

async function examine({ seed, number, family, verbose, compare }) {
  const { kind, recipe, precision, title } = generated(number, { family, seed });
  const realized = realize(recipe);
  const result = { seed, number, kind, title, seconds: {} };
  const timed = async (part, work) => {
    const before = process.cpuUsage();
    try {
      return await work();
    } finally {
      const { user, system } = process.cpuUsage(before);
      result.seconds[part] = (user + system) / 1e6;
    }
  };
  try {
    const plan = await timed('compile', () => compile(realized.problem));
    result.solvers = solversOf(plan);
    const fit = await timed('fit', () => plan.fit(realized.values, { ...precision.options, progressBar: false }));
    const { stopReason, iterations, stationarity } = fit;
    const recoveries = fit.warnings.flatMap((warning) => {
      const [, iteration, means] = warning.match(/after iteration (\d+), so the fit went on (.*)\./) ?? [];
      return means
        ? [
            `${iteration}: ${means
              .replace(/with a second algorithm, (which|of) /, '')
              .split(' ', 2)
              .join(' ')}`,
          ]
        : [];
    });
    Object.assign(result, { stopReason, iterations, stationarity, recoveries });
    Object.assign(result, await timed('judge', () => judge(realized, fit, precision)));
    if (verbose) result.details = describeFit(realized.problem, plan, fit);
    // Where the scale is free, the objective tells only how far a solver has drifted.
    if (compare && !recipe.fixedScale)
      result.rival = await timed('compare', () => bestRival(realized, plan, fit, precision));
  } catch (error) {
    result.error = error instanceof PartwiseError && error.code !== 'diverged' ? 'refused' : 'thrown';
    result.message = error.message.split('\n')[0];
    if (verbose) result.details = `${realized.problem}\n${error.stack}`;
  }
  return result;
}

process.on('message', async (task) => process.send(await examine(task)));
process.send('ready');
