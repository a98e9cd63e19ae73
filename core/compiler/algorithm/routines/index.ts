import { type DeviceRoutine, deviceRoutines } from '../../../numeric/engines/engine.js';
import type { Routine } from '../../language/node.js';
import { eigenvalues, eigenvectors, semidefinitePseudoInverse, smallestEigenvectors } from './decompositions.js';
import { exclusiveThreshold } from './exclusive-threshold.js';
import { lineMaxima } from './line-maxima.js';
import { projection } from './projection.js';
import { simplexWeights } from './simplex-weights.js';
import { spectralNormBound, spectralRadius } from './spectral-norm.js';
import { sumToOne } from './sum-to-one.js';
import { columnSweep, rowSweep } from './sweeps.js';

/** Every routine that an algorithm can call beside numeric atoms, by its name. An emitter owes each one a translation. */
export const routines = {
  project: projection,
  sumToOne,
  rowSweep,
  columnSweep,
  exclusiveThreshold,
  maxima: lineMaxima,
  weights: simplexWeights,
  pinv: semidefinitePseudoInverse,
  eigenvectors,
  eigenvalues,
  smallestEigenvectors,
  λmax: spectralRadius,
  norm: spectralNormBound,
};

/** Has a GPU a kernel for it? */
export const runsOnDevice = (routine: Routine): routine is Routine & DeviceRoutine =>
  routine.attributes !== undefined && deviceRoutines.some((name) => name === routine.name);
