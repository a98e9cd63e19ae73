/** The public language: all that an atom, a constraint or a model is written in. */
export { type AtomDefinition, type DomainRule, defineAtom, type Evaluated } from './atom.js';
export { Constraint, type ConstraintTraits, defineConstraint, type Limits } from './constraint.js';
export type { Axis } from './dimensions.js';
export { type Broadcast, type Broadcasts, Expression, type Matches, type Operand, type Scalar } from './expression.js';
export {
  abs,
  columnSums,
  diag,
  type Entrywise,
  exp,
  kronecker,
  log,
  log1p,
  max,
  min,
  reshape,
  rowSums,
  slice,
  sqrt,
  squaredDistances,
  sum,
} from './functions.js';
export {
  type DataOptions,
  type Dimension,
  data,
  graph,
  identity,
  observed,
  ones,
  parameter,
  variable,
} from './leaves.js';
export { neighborGraph } from './neighbor-graph.js';
export { Equality, equal, minimize, Problem } from './problem.js';
