/** What a derivative is written with: the arguments, the operation's own value, and arithmetic on some type T. */
export interface Algebra<T> {
  readonly a: T;
  readonly b: T;
  readonly result: T;
  constant(value: number): T;
  add(a: T, b: T): T;
  subtract(a: T, b: T): T;
  multiply(a: T, b: T): T;
  divide(a: T, b: T): T;
  power(base: T, exponent: number): T;
  /** Another operation of the table, by its name. */
  entrywise(operation: string, ...args: T[]): T;
}

type Derivative = <T>(algebra: Algebra<T>) => T;

/** All that is known of one scalar operation. Its arguments are called a and b. */
export interface ScalarOperation {
  /** The definition, which every engine must match. */
  readonly value: (...args: number[]) => number;
  /** One partial derivative for each argument, so their number is the arity. */
  readonly derivatives: readonly [Derivative] | readonly [Derivative, Derivative];
  /**
   * An AssemblyScript expression in the functions of assembly/vector.ts and elementary.ts, for an unrolled loop. A list
   * gives series instead, one pass over the cells for each: there b is one number, and `to` holds the last pass's result.
   */
  readonly simd: string | readonly string[];
  /** When the result is known to be nonnegative, given which arguments are. */
  readonly nonnegative: 'always' | 'ifAny' | 'ifAll' | 'unknown';
  /** When the result is known to be zero, given which arguments are. Sparse patterns follow from it. */
  readonly zero: 'ifAny' | 'ifFirst' | 'ifAll' | 'unknown';
  /** Not differentiable somewhere inside its domain; f(c a, c b) = c f(a, b) for c > 0; worth hoisting out of a loop. */
  readonly traits: readonly ('nonsmooth' | 'homogeneous' | 'costly')[];
  /** It prints as a call of its own name, or of this one. */
  readonly shortName?: string;
  /** Or a program shows it as an operator, whose operands must bind this tightly: 0 a sum, 1 a product, 2 a name. */
  readonly infix?: readonly [sign: string, left: number, right: number];
}
