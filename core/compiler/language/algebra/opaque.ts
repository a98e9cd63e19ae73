import { type Dims, SCALAR } from '../dimensions.js';
import { make } from '../intern.js';
import type { AtomRules, Node, Routine, Slot, Variable } from '../node.js';
import { constantValue } from './terms.js';

/** The squared distances between the rows of a and the rows of b. */
export const distances = (a: Node, b: Node): Node => make({ kind: 'distances' }, [a.dims[0], b.dims[0]], [a, b]);

export const atom = (rules: AtomRules, args: readonly Node[]): Node =>
  make({ kind: 'atom', rules }, rules.body(args).dims, args);

export const call = (routine: Routine, dims: Dims, args: readonly Node[], signed = true): Node =>
  make({ kind: 'call', routine, signed }, dims, args);

export const frozen = (name: string, node: Node): Node =>
  constantValue(node) === undefined ? make({ kind: 'frozen', name }, node.dims, [node]) : node;

/** A value that the step of `owner` keeps between its assignments. */
export const state = (name: string, owner: string, dims: Dims = SCALAR, signed = true): Slot =>
  make({ kind: 'state', name, owner, signed }, dims);

/** An unconstrained variable that the compiler introduces. */
export const freeVariable = (name: string, dims: Dims): Variable =>
  make({ kind: 'variable', name, constraints: [], signed: true }, dims);

/** The rounding unit of the backend. */
export const EPSILON: Slot = state('ε', 'backend', SCALAR, false);

/** A share of a matrix's largest entry that is negligible, but whose square is still a normal number on the backend. */
export const NEGLIGIBLE: Slot = state('δ', 'backend', SCALAR, false);

/** A number near the bottom of the backend's range, which keeps a divisor from being exactly zero. */
export const TINY: Slot = state('tiny', 'backend', SCALAR, false);

/** The most sweeps that a step may make for now, where their number is left to lowering. 0 sets no limit. */
export const SWEEP_LIMIT: Slot = state('limit', 'sweeps', SCALAR, false);
