import { checkOptions } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import type { LineSet } from '../../numeric/engines/engine.js';
import type { DenseMatrix } from '../../numeric/matrix/dense.js';
import { type MatrixLike, storedValues, toFiniteMatrix } from '../../numeric/matrix/matrix.js';
import { broadcast } from './algebra/index.js';
import { defined, written } from './calls.js';
import { type Axis, axes, broadcastDims, namesIn, sameDims } from './dimensions.js';
import { checkName, Expression, type Operand, showShaped, toExpression } from './expression.js';
import { identityOf, make } from './intern.js';
import { descendants, isLeaf, type Leaf, type Node, plainTraits, type Variable } from './node.js';

/** The least and the greatest value that each cell may take. */
export interface Limits {
  readonly lower: DenseMatrix;
  readonly upper: DenseMatrix;
}

/** What a constraint tells the compiler. Give `bounds`, `fixes` or a projection; the rest opens faster solvers. */
export interface ConstraintTraits {
  /** Every cell lies in this interval. */
  readonly bounds?: readonly [number, number];
  /** The cells where `mask` is not zero equal `values`. Both are data, or matrices given here. */
  readonly fixes?: (dims: readonly [string, string]) => {
    readonly mask: Operand | MatrixLike;
    readonly values: Operand | MatrixLike;
  };
  /** The nearest point of the set. */
  readonly project?: (point: DenseMatrix) => MatrixLike;
  /** The nearest point of the set that also keeps the limits that other constraints put on each cell. */
  readonly projectWithin?: (point: DenseMatrix, limits: Limits) => MatrixLike;
  readonly convex?: boolean;
  /** The projection treats each row, or each column, on its own, so it also works on a shard of them. */
  readonly separable?: Axis;
  /** Positive multiples of a feasible point are feasible. */
  readonly cone?: boolean;
  /** The projection only chooses which cells are zero. */
  readonly choosesZeros?: boolean;
  /** The prox of an L1 norm on the set is the projection of the soft threshold. */
  readonly followsThreshold?: boolean;
  /** The set is that of the matrices whose rows, columns or cells sum to one, within `bounds`. */
  readonly sumsToOne?: Axis | 'all';
  /** The set is that of the matrices whose rows or columns have Euclidean length one. */
  readonly unitLength?: Axis;
  /** The set is that of the matrices with orthonormal columns, or rows if they are wide. */
  readonly orthonormal?: boolean;
}

const traitNames = [
  'bounds',
  'fixes',
  'project',
  'projectWithin',
  'convex',
  'separable',
  'cone',
  'choosesZeros',
  'followsThreshold',
  'sumsToOne',
  'unitLength',
  'orthonormal',
];

/** A set that a variable must stay in. */
export class Constraint {
  readonly name: string;
  /** @internal */
  readonly settings: readonly unknown[];
  /** @internal */
  readonly traits: ConstraintTraits;

  /** @internal */
  constructor(name: string, settings: readonly unknown[], traits: ConstraintTraits) {
    this.name = name;
    this.settings = settings;
    this.traits = traits;
  }

  toString(): string {
    const shown = this.settings.map((setting) =>
      typeof setting === 'object' && !(setting instanceof Expression) ? '…' : String(setting),
    );
    return shown.length > 0 ? `${this.name}(${shown.join(', ')})` : this.name;
  }
}

/** Makes a constraint function such as `box`. `describe` checks the settings and returns the traits of the set. */
export function defineConstraint<Settings extends unknown[]>(
  name: string,
  describe: (...settings: Settings) => ConstraintTraits,
): (...settings: Settings) => Constraint {
  checkName('defineConstraint', name);
  // Equal settings give one object, so that two equal declarations of a variable are one variable.
  const known = new Map<string, WeakRef<Constraint>>();
  const maker = (...settings: Settings): Constraint => {
    const key = settings
      .map((setting) => (setting instanceof Expression ? setting.node : setting))
      .map((setting) =>
        Object(setting) === setting ? `#${identityOf(setting as object)}` : `${typeof setting}:${String(setting)}`,
      )
      .join();
    const isPlain = settings.every((setting) => Object(setting) !== setting || setting instanceof Expression);
    const existing = isPlain ? known.get(key)?.deref() : undefined;
    if (existing) return existing;
    const traits = describe(...settings);
    checkOptions(`The constraint ${name}`, traits, traitNames);
    if (!traits.bounds && !traits.fixes && !traits.project && !traits.projectWithin) {
      throw new PartwiseError('option', `The constraint ${name} describes no set. Give it bounds, fixes or project.`);
    }
    const constraint = new Constraint(name, settings, traits);
    if (isPlain) known.set(key, new WeakRef(constraint));
    return written(name, settings, constraint, maker);
  };
  return defined('constraint', { name }, maker);
}

export function entryBounds(constraints: readonly Constraint[]): [number, number] {
  const intervals = constraints.map(({ traits }) => traits.bounds ?? [-Infinity, Infinity]);
  return [
    Math.max(-Infinity, ...intervals.map(([low]) => low)),
    Math.min(Infinity, ...intervals.map(([, high]) => high)),
  ];
}

/** Constraints that tie cells to each other, and so need a projection. */
export const couplesCells = (constraint: Constraint): boolean =>
  (constraint.traits.project ?? constraint.traits.projectWithin) !== undefined;

/** The constraints that tie a variable's entries along one of its dimensions to each other. */
export function constraintsAcross({ dims, constraints }: Variable, along: string): Constraint[] {
  if (!dims.flatMap(namesIn).includes(along)) return [];
  const lines = axes[dims.indexOf(along)];
  return constraints.filter((constraint) => couplesCells(constraint) && (!lines || linesOf(constraint) !== lines));
}

/** @internal The lines that a constraint treats one by one, if it says. */
export const linesOf = ({ traits }: Constraint): Axis | 'all' | undefined =>
  traits.separable ?? traits.sumsToOne ?? traits.unitLength;

/** The set that some constraints amount to, if it is a simplex or a sphere for each line, and no more. */
export function lineSetOf(constraints: readonly Constraint[]): LineSet | undefined {
  const [coupling, ...others] = constraints.filter(couplesCells);
  const [lower, upper] = entryBounds(constraints);
  if (!coupling || others.length > 0 || upper < 1 || constraints.some(({ traits }) => traits.fixes)) return undefined;
  const { sumsToOne, unitLength } = coupling.traits;
  if (sumsToOne) return lower === 0 ? { shape: 'simplex', axis: sumsToOne } : undefined;
  if (!unitLength || (lower !== 0 && lower > -1)) return undefined;
  return { shape: lower === 0 ? 'nonnegativeSphere' : 'sphere', axis: unitLength };
}

export interface FixedCells {
  readonly mask: Node;
  readonly values: Node;
  readonly leaves: readonly Leaf[];
}

function toConstant(
  role: string,
  given: Operand | MatrixLike,
  variable: Variable,
): { node: Node; leaves: readonly Leaf[] } {
  const name = `the ${role} of ${variable.name}`;
  if (typeof given !== 'number' && !(given instanceof Expression)) {
    const value = toFiniteMatrix(name, given);
    const traits = { ...plainTraits, nonnegative: storedValues(value).every((cell) => cell >= 0) };
    const node = make({ kind: 'data', name, traits, value }, variable.dims);
    return { node, leaves: [node] };
  }
  const { node, leaves } = toExpression(name, given);
  const shape = broadcastDims(node.dims, variable.dims);
  if (node.variables.size > 0 || !shape || !sameDims(shape, variable.dims)) {
    throw new PartwiseError(
      'shape',
      `The ${role} that fixes cells of ${showShaped(variable)} must be data of that shape, but is ${showShaped(node)}.`,
    );
  }
  return { node: broadcast(node, variable.dims), leaves };
}

const fixedCells = new WeakMap<Node, readonly FixedCells[]>();

export function fixedCellsOf(variable: Variable): readonly FixedCells[] {
  const fixes =
    fixedCells.get(variable) ??
    variable.constraints.flatMap(({ traits }) => {
      const fixed = traits.fixes?.(variable.dims);
      if (!fixed) return [];
      const mask = toConstant('mask', fixed.mask, variable);
      const values = toConstant('fixed values', fixed.values, variable);
      return [{ mask: mask.node, values: values.node, leaves: [...mask.leaves, ...values.leaves] }];
    });
  fixedCells.set(variable, fixes);
  return fixes;
}

/** The leaves under a node, with the data that their constraints read. */
export const leavesUnder = (node: Node): Leaf[] =>
  descendants([node])
    .filter(isLeaf)
    .flatMap((leaf) => [leaf, ...(leaf.kind === 'variable' ? fixedCellsOf(leaf).flatMap(({ leaves }) => leaves) : [])]);

/** Refuses constraints that cannot hold together, and returns the data that they read. */
export function checkConstraints(variable: Variable): Leaf[] {
  const [low, high] = entryBounds(variable.constraints);
  if (low > high) {
    throw new PartwiseError(
      'value',
      `No value of ${variable.name} meets ${variable.constraints.join(' and ')}: a cell would be at least ${low} and at most ${high}. Drop one of them.`,
    );
  }
  return fixedCellsOf(variable).flatMap((fixed) => fixed.leaves);
}
