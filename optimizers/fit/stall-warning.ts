import { isNonsmooth } from '../../core/compiler/derive/nonsmooth.js';
import { depends, type Variable } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import type { Machine } from '../../core/runtime/machine.js';
import type { Algorithm } from '../compile/algorithm.js';
import { STATIONARITY, stationarityOf } from '../compile/certificate.js';
import { THRESHOLD } from '../compile/stopping.js';
import { isSingularAtBoundary } from '../solvers/boundary.js';

/** The term that changes most when the variable's entries are disturbed by about a hundredth. */
function stiffest(terms: readonly (Term & { value: number })[], machine: Machine, variable: Variable): Term {
  const present = machine.matrix(variable);
  const disturbed = present.data.map((value, entry) => value * (1 + 0.01 * Math.sin(entry)));
  machine.set(variable, new DenseMatrix(present.rows, present.columns, disturbed));
  const changes = terms.map(({ node, value }) => Math.abs(machine.number(node) - value));
  machine.set(variable, present);
  return terms[Math.max(0, changes.indexOf(Math.max(...changes)))];
}

/** The term that most likely holds a block back, why, and what to do about it. */
function diagnose(algorithm: Algorithm, machine: Machine, variable: Variable): { cause: string; remedy: string } {
  const terms = algorithm.terms.map((term) => ({ ...term, ...machine.measure(term.node, Infinity) }));
  const own = terms.filter(({ node }) => depends(node, variable));
  const noisiest = terms.reduce((a, b) => (b.roundingError > a.roundingError ? b : a));
  const size = terms.reduce((sum, { value }) => sum + Math.abs(value), 0);
  if (noisiest.roundingError > machine.number(THRESHOLD) ** 2 * size || own.length === 0)
    return {
      cause: `The rounding error of the term ${noisiest.name} hides any further gain`,
      remedy: 'Lower its weight, rescale the data, or raise tolerance',
    };
  const nonsmooth = own.find(({ node }) => isNonsmooth(node, variable));
  if (nonsmooth)
    return {
      cause: `The term ${nonsmooth.name} is not differentiable there`,
      remedy: 'Smooth it, as huber does, or try another start',
    };
  const singular = own.find(({ node }) => isSingularAtBoundary(node, variable));
  if (singular)
    return {
      cause: `The term ${singular.name} has unbounded curvature near zero`,
      remedy: 'Add a small offset inside it, or try a start without zeros',
    };
  return {
    cause: `The curvature of the term ${stiffest(own, machine, variable).name} keeps the steps too short`,
    remedy: 'Lower its weight, state it as a constraint, or try another start',
  };
}

/** Names the block that is furthest from stationary, the term at fault and a remedy. */
export function stallWarning(algorithm: Algorithm, machine: Machine): string {
  const residualOf = (variable: Variable): number => machine.number(stationarityOf(variable));
  const variable = algorithm.problem.variables.reduce((a, b) => (residualOf(b) > residualOf(a) ? b : a));
  const { cause, remedy } = diagnose(algorithm, machine, variable);
  const [residual, threshold] = [STATIONARITY, THRESHOLD].map((node) => machine.number(node).toPrecision(2));
  const options = [
    !algorithm.recovers && "{ solver: 'auto' }",
    machine.engine.bytesPerValue === 4 && "{ backend: 'float64' }",
  ].filter(Boolean);
  const advice =
    options.length > 0 ? `Use ${options.join(' or ')}. Or else: ${remedy[0].toLowerCase()}${remedy.slice(1)}` : remedy;
  return `The fit stalled: the objective no longer falls, but ${variable.name} is not stationary (the relative KKT residual is ${residual}, above ${threshold}). ${cause}. ${advice}.`;
}
