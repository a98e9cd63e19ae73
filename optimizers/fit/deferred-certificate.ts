// A certificate costs up to three gradients for each block, which would show in a fit of a few iterations. So a fit that its
// budget or its signal has ended computes `stationarity` only when that is read, if the factors alone decide it.

import { measure } from '../../core/compiler/algorithm/statements.js';
import { isDynamicGraph } from '../../core/compiler/language/node.js';
import { createOwnEngine } from '../../core/numeric/engines/own-memory.js';
import { copyOf } from '../../core/numeric/matrix/blocks.js';
import { residentOf } from '../../core/numeric/matrix/resident.js';
import type { Bindings } from '../../core/runtime/bindings.js';
import { Interpreter } from '../../core/runtime/interpreter.js';
import { Machine } from '../../core/runtime/machine.js';
import { type Algorithm, isStep, OBJECTIVE } from '../compile/algorithm.js';
import { STATIONARITY } from '../compile/certificate.js';
import { totalOf } from '../solvers/step.js';
import type { Factors } from './results.js';

/** Not so where the certificate reads multipliers, a rebuilt graph or the iterate before, or needs other processes or a tensor that may be disposed. */
export const canDeferCertificate = (
  { problem, actions, certificate }: Algorithm,
  { partition, matrices }: Bindings,
): boolean =>
  certificate.length > 0 &&
  !partition &&
  ![...matrices.values()].some(residentOf) &&
  !problem.leaves.some(isDynamicGraph) &&
  actions.every((action) => !action.residuals && !(isStep(action) && action.relaxes));

/** A function that gives the stationarity at these factors, and computes it once. */
export function deferCertificate(algorithm: Algorithm, { bindings, engine }: Machine, factors: Factors): () => number {
  const backend = engine.bytesPerValue === 8 ? 'float64' : 'wasm';
  // The user may change the fit's own factors.
  let copies = algorithm.problem.variables.map((variable) => [variable, copyOf(factors[variable.name])] as const);
  let stationarity: number | undefined;
  return () => {
    if (stationarity !== undefined) return stationarity;
    const machine = new Machine(createOwnEngine(backend), bindings);
    try {
      for (const [variable, value] of copies) machine.set(variable, value);
      new Interpreter(machine).run([measure(OBJECTIVE, totalOf(algorithm.terms)), ...algorithm.certificate]);
      stationarity = machine.number(STATIONARITY);
      copies = [];
      return stationarity;
    } finally {
      machine.close();
    }
  };
}
