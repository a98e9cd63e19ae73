// The facts from which a solver derived a step. They are what it had at hand anyway; `emit/paper` builds the auxiliary
// function and the written proof from them, when asked.

import type { NonsmoothTerm } from '../../core/compiler/derive/nonsmooth.js';
import type { Powers } from '../../core/compiler/derive/powers.js';
import type { QuadraticForm } from '../../core/compiler/derive/quadratic.js';
import type { SignSplit } from '../../core/compiler/derive/split.js';
import type { Axis } from '../../core/compiler/language/dimensions.js';
import type { Node } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';

/**
 * The block as the solver took it. Up to a constant, the sum of all these terms lies above the block's own and touches it
 * where the `frozen` nodes are computed. Without such nodes the two are equal.
 */
export interface Surrogate {
  readonly smooth: readonly Term[];
  /** They are taken by a threshold or a proximal map. */
  readonly nonsmooth: readonly Term[];
}

/** A part of the Hessian, and a larger one that the step takes in its place. Both are applied to the variable. */
export interface HessianBound {
  /**
   * Why `bound − exact` is semidefinite:
   * - `entries`: the bound is diagonal, with the sums of magnitudes along the Hessian's rows (Gershgorin).
   * - `rows`: the same for the factor A of A W G, where G is semidefinite.
   * - `proximal`: `exact` is empty, and the bound is a nonnegative diagonal.
   * - `weights`: each weight of a sum of squares is raised to one that is at least as large.
   */
  readonly by: 'entries' | 'rows' | 'proximal' | 'weights';
  readonly exact: readonly Node[];
  readonly bound: Node;
}

/** The gradient of the smooth terms is `divisor` times that of this form. */
export type ScaledForm = QuadraticForm & { readonly divisor?: number };

/** W ← W ⊙ (∇⁻/∇⁺)^η. Without a `proof`, no bound is known for the step. */
export interface RatioArgument extends Surrogate {
  readonly kind: 'ratio';
  readonly split: SignSplit;
  /** Absent where a search chooses it. */
  readonly exponent?: number;
  /** `isQuadratic` says that the exponent 1 comes from convexity, and not from the powers. */
  readonly proof?: { readonly powers: Powers; readonly exponent: number; readonly isQuadratic: boolean };
  /** These sums are kept at 1. */
  readonly sums?: Axis | 'all';
}

/** Exact minimization over one part after the other, of the quadratic in which `bounds` replace parts of the Hessian. */
export interface CoordinateArgument extends Surrogate {
  readonly kind: 'coordinates';
  readonly form: ScaledForm;
  /** In the units of `form`. */
  readonly bounds: readonly HessianBound[];
  /** Where the weights are even, the step takes these bounds too. It then lowers the quadratic without them all the same. */
  readonly even?: readonly HessianBound[];
  /** What is minimized over at a time, where it is more than one entry. */
  readonly lines?: Axis;
}

/** The surrogate is minimized as a whole, or by conjugate gradients over a subspace. A `local search` may miss the minimum. */
export interface MinimumArgument extends Surrogate {
  readonly kind: 'minimum';
  readonly by:
    | 'linear system'
    | 'conjugate gradients'
    | 'proximal map'
    | 'polar factor'
    | 'eigenvectors'
    | 'simplex'
    | 'local search';
  /** For the polar factor and the eigenvectors, it leaves out what is constant on the constraint set. */
  readonly form?: ScaledForm;
}

/** Up to `steps` proximal gradient steps, under a guard. */
export interface ProximalArgument extends Surrogate {
  readonly kind: 'proximal';
  readonly steps: number;
  /** Each is taken from this point, with the length 1 / `curvature`. */
  readonly point: Node;
  readonly curvature: Node;
  /** A Lipschitz constant of the gradient. Without it a line search finds the step's length. */
  readonly lipschitz?: Node;
  /** The diagonal that scales the steps. */
  readonly metric?: Node;
}

/** Rounds of ADMM, each of which takes the `steps` on the augmented Lagrangian `terms`. */
export interface SplittingArgument<Step> {
  readonly kind: 'splitting';
  readonly terms: readonly Term[];
  readonly steps: readonly Step[];
  readonly rounds: number;
  readonly isConvex: boolean;
}

export type ArgumentOf<Step> =
  | RatioArgument
  | CoordinateArgument
  | MinimumArgument
  | ProximalArgument
  | SplittingArgument<Step>
  // The variable is not updated.
  | { readonly kind: 'idle' };

export const valuesOf = (nonsmooth: readonly (NonsmoothTerm & { readonly name: string })[]): Term[] =>
  nonsmooth.map((term) => ({ name: term.name, node: term.value(term.argument) }));
