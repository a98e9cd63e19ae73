import { gainFrom } from './adversary.js';
import { pointOf } from './selection.js';

const GAIN = 0.01;
const EQUALITY = 1e-3;

/** Each check is a name, a value and its bound. NaN fails. */
const failed = (checks) =>
  checks.filter(([, value, bound]) => !(value <= bound)).map(([name, value]) => `${name} ${value.toPrecision(2)}`);

export const infeasibilities = (plain, point, precision) =>
  failed([
    ['constraint violation', plain.violation(point), precision.feasibility],
    ['equality violation', plain.gap(point), EQUALITY],
  ]);

/** `unsolved` says why the fit does not solve the problem, and `faults` lists what no fit may do, solved or not. */
export function judge({ plain, hasEqualities }, fit, precision) {
  const point = pointOf(fit);
  const objective = plain.objective(point);
  const rounding = precision.resolution * plain.resolution(point);
  const relative = (excess) => (excess <= rounding ? 0 : (excess - rounding) / Math.abs(objective - plain.floor));
  const reported = Math.max(0, ...Object.values(fit.violations));
  const gain = gainFrom(plain, point);
  const unsolved = [
    ...infeasibilities(plain, point, precision),
    ...failed([
      ['misreported equality', Math.abs(reported - plain.gap(point)), precision.feasibility],
      ['misstated objective', relative(Math.abs(fit.objective - objective)), precision.objective],
      ['gain left', gain, GAIN],
    ]),
  ];
  const least = Math.min(...fit.history.map((entry) => entry.objective).filter(Number.isFinite));
  const { stopReason, stationarity, warnings } = fit;
  const faults = [
    stopReason === 'converged' && unsolved.length > 0 && 'converged but unsolved',
    !(typeof stationarity === 'number' && stationarity >= 0 && stationarity <= 1) && `stationarity ${stationarity}`,
    stopReason === 'stalled' && !warnings.some((warning) => /stalled/i.test(warning)) && 'stalled without a warning',
    ...failed(hasEqualities ? [] : [['above its history by', relative(fit.objective - least), precision.objective]]),
  ].filter(Boolean);
  return { gain, unsolved, faults };
}

export const solversOf = (plan) => plan.blocks.map(({ variable, solver }) => `${variable}:${solver}`).join(' ');

export function describeFit(problem, plan, fit) {
  const history = fit.history.filter((_, index, all) => index < 10 || index % 25 === 0 || index >= all.length - 5);
  const lines = history.map(({ iteration, objective }) => `${iteration}: ${objective}`);
  return [problem, plan.explain(), fit, JSON.stringify(fit.violations), ...lines, ...fit.warnings].join('\n');
}
