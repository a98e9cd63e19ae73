import type { OperationName } from '../../numeric/kernels/operations.js';
import type { DenseMatrix } from '../../numeric/matrix/dense.js';
import type { Matrix } from '../../numeric/matrix/matrix.js';
import type { Constraint } from './constraint.js';
import { type Axis, type Dims, UNIT } from './dimensions.js';

/** The scalar operations of an `entrywise` node. The algebra writes the other three as a `power` or an `add`. */
export type Operation = Exclude<OperationName, 'sqrt' | 'add' | 'subtract'>;

/** One function of a numeric atom. */
export interface NumericRule {
  readonly definition: { readonly name: string };
  /** 'value', 'prox', 'gradient', or for a later argument 'gradient2' and so on. */
  readonly rule: string;
  /** As in `AtomRules`. */
  readonly template: readonly unknown[];
}

/** A function that runs on the host in float64. A scalar arrives as a 1 × 1 matrix. */
export interface Routine {
  /** With `attributes`, it says all that the routine does. Only a numeric atom's routines have none, and are opaque. */
  readonly name: string;
  readonly attributes?: readonly unknown[];
  readonly numeric?: NumericRule;
  /** `epsilon` is the rounding unit of the backend that the inputs come from. */
  run(inputs: readonly DenseMatrix[], epsilon: number): DenseMatrix | number;
  /** The result is a symmetric matrix. */
  readonly symmetric?: boolean;
  /** Each row, or each column, of the result depends on that line of the inputs alone. */
  readonly separable?: Axis | 'all';
  /** A cheaper equivalent for the real sizes, if there is one. */
  rewrite?(args: readonly Node[], sizeOf: (dimension: string) => number): Node | undefined;
  print?(args: readonly string[], latex: boolean): string;
}

/** An argument that must be nonnegative or positive for an atom to be defined. */
export interface Requirement {
  readonly node: Node;
  readonly need: 'nonnegative' | 'positive';
  /** Cells where this is zero are exempt. */
  readonly weights?: Node;
}

/** An atom with its plain arguments filled in. Each rule takes the remaining, symbolic arguments. */
export interface AtomRules {
  readonly name: string;
  /** All arguments in order: `{ arg }` is a position in the node's `args`. */
  readonly template: readonly unknown[];
  /** The value: a formula, or a call of a routine. */
  body(args: readonly Node[]): Node;
  gradient?(args: readonly Node[], index: number): Node | undefined;
  prox?(args: readonly Node[], point: Node, step: Node): Node;
  majorizer?(args: readonly Node[], at: Node): Node;
  requirements?(args: readonly Node[]): Requirement[];
  print(args: readonly string[], latex: boolean): string;
  readonly numeric: boolean;
  /**
   * The body serves only to evaluate the atom, and no derivation opens it. Its `gradient` is a derivative cell by cell,
   * and without one it is a stop-gradient.
   */
  readonly sealed?: boolean;
  /** For an abbreviation, how many of the arguments are printed. */
  readonly shown?: number;
  readonly nonnegative?: boolean;
  readonly semidefinite?: boolean;
  readonly smooth?: boolean;
  readonly curvature?: 'convex' | 'concave';
}

export const plainTraits = { nonnegative: false, symmetric: false, semidefinite: false, missing: false, graph: false };
export type DataTraits = Readonly<typeof plainTraits>;

/** How a graph is rebuilt from the variables. */
export interface GraphRecipe {
  readonly points: Node;
  readonly neighbors: number;
}

/** The primitives. Everything else in the language is built from these. */
export type Primitive =
  | {
      readonly kind: 'data';
      readonly name: string;
      readonly traits: DataTraits;
      readonly value?: Matrix;
      readonly recipe?: GraphRecipe;
    }
  | {
      readonly kind: 'variable';
      readonly name: string;
      readonly constraints: readonly Constraint[];
      readonly signed: boolean;
    }
  | { readonly kind: 'parameter'; readonly name: string; readonly initial: number; readonly signed: boolean }
  // A value that a solver keeps, such as a multiplier or a step size. It is constant under differentiation.
  | { readonly kind: 'state'; readonly name: string; readonly owner: string; readonly signed: boolean }
  | { readonly kind: 'ones' }
  // Ones in the cells (i, i + offset): the identity, or a selection of rows or columns.
  | { readonly kind: 'shift'; readonly offset: number }
  | { readonly kind: 'observed' }
  | { readonly kind: 'add' }
  // The entrywise product of scalars and of matrices of the node's own shape. With no arguments it is a number.
  | { readonly kind: 'multiply'; readonly coefficient: number }
  | { readonly kind: 'matmul' }
  | { readonly kind: 'transpose' }
  | { readonly kind: 'diag' }
  | { readonly kind: 'power'; readonly exponent: number }
  | { readonly kind: 'entrywise'; readonly operation: Operation }
  | { readonly kind: 'largest' }
  | { readonly kind: 'distances' }
  | { readonly kind: 'kronecker' }
  // A row-major reshape. With `swap` = [a, b], the columns go from the order a*b to the order b*a first.
  | { readonly kind: 'reshape'; readonly swap?: Dims }
  // Coordinate descent on each row of the first argument, given a Gram matrix, a linear part, a diagonal and an L1 weight.
  | { readonly kind: 'sweep'; readonly lower: number; readonly upper: number; readonly sweeps?: number }
  | { readonly kind: 'atom'; readonly rules: AtomRules }
  | { readonly kind: 'call'; readonly routine: Routine; readonly signed: boolean }
  // The argument's current value, constant under differentiation. It prints as its name.
  | { readonly kind: 'frozen'; readonly name: string };

export type Kind = Primitive['kind'];

/** Nodes are interned: two that were built alike are the same object. */
export type Node = Primitive & {
  readonly id: number;
  /** Depends on the structure alone, so that an order by it is the same in every process. */
  readonly hash: number;
  readonly dims: Dims;
  readonly args: readonly Node[];
  readonly nonnegative: boolean;
  /** The variables that the node can be differentiated by. */
  readonly variables: ReadonlySet<Node>;
};

export type NodeOf<K extends Kind> = Extract<Node, { readonly kind: K }>;
export type Variable = NodeOf<'variable'>;
export type Leaf = NodeOf<'data' | 'variable' | 'parameter'>;
/** What a solver can assign to. */
export type Slot = NodeOf<'variable' | 'state'>;

/** One rule for every primitive: the type checker lists the rules that a new primitive still owes. */
export type Rules<Result, Extra extends unknown[] = []> = {
  readonly [K in Kind]: (node: NodeOf<K>, ...extra: Extra) => Result;
};

/** The same rule for several primitives, to be spread into a table. A later entry overrides it. */
export const forKinds = <const K extends Kind, Rule>(kinds: readonly K[], rule: Rule): Record<K, Rule> =>
  Object.fromEntries(kinds.map((kind) => [kind, rule])) as Record<K, Rule>;

// Families of primitives. One that joins a family takes the family's rule in every table that has one.
export const NULLARY = ['data', 'variable', 'parameter', 'state', 'ones', 'shift'] as const;
/** No formula in their arguments that an analysis could use. */
export const OPAQUE = [...NULLARY, 'observed', 'frozen', 'largest', 'sweep', 'call'] as const;
/** Linear in each argument while the others are fixed. */
export const MULTILINEAR = ['multiply', 'matmul', 'transpose', 'diag', 'kronecker', 'reshape'] as const;
/** A cell depends only on the same cell of each argument, after broadcasting. */
export const CELLWISE = ['add', 'multiply', 'power', 'entrywise'] as const;

export function dispatch<Result, Extra extends unknown[]>(
  rules: Rules<Result, Extra>,
  node: Node,
  ...extra: Extra
): Result {
  return (rules[node.kind] as (node: Node, ...extra: Extra) => Result)(node, ...extra);
}

export const isLeaf = (node: Node): node is Leaf =>
  node.kind === 'data' || node.kind === 'variable' || node.kind === 'parameter';
export type DynamicGraph = NodeOf<'data'> & { readonly recipe: GraphRecipe };
export const isDynamicGraph = (node: Node): node is DynamicGraph => node.kind === 'data' && node.recipe !== undefined;
export const isScalar = (node: Node): boolean => node.dims[0] === UNIT && node.dims[1] === UNIT;
export const isVector = (node: Node): boolean => (node.dims[0] === UNIT) !== (node.dims[1] === UNIT);
export const isIdentity = (node: Node): boolean =>
  node.kind === 'shift' && node.offset === 0 && node.dims[0] === node.dims[1];
export const isZero = (node: Node): boolean => node.kind === 'multiply' && node.coefficient === 0;
export const depends = (node: Node, variable: Node): boolean => node.variables.has(variable);

/** Remembers the result for each node, for as long as the node lives. */
export function memoized<Result>(compute: (node: Node) => Result): (node: Node) => Result {
  const results = new WeakMap<Node, Result>();
  return (node) => {
    if (!results.has(node)) results.set(node, compute(node));
    return results.get(node) as Result;
  };
}

/** Every distinct node under the roots, arguments before their users. */
export function descendants(roots: readonly Node[], childrenOf = (node: Node): readonly Node[] => node.args): Node[] {
  const seen = new Set<Node>();
  const visit = (node: Node): void => {
    if (seen.has(node)) return;
    childrenOf(node).forEach(visit);
    seen.add(node);
  };
  roots.forEach(visit);
  return [...seen];
}
