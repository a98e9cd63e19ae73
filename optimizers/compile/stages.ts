// A problem on its way through the reductions. Each stage keeps what the one before it knew.

import type { Either } from 'fp-ts/lib/Either.js';
import type { PartwiseError } from '../../core/base/errors.js';
import type { Node, Variable } from '../../core/compiler/language/node.js';
import type { Problem, Term } from '../../core/compiler/language/problem.js';
import type { Splitting } from '../solvers/admm/across-blocks.js';
import type { Action } from '../solvers/step.js';
import type { BlockOptions, RepeatedBlocks } from './options.js';
import type { Choice } from './solvers.js';

/** As in CVXPY: it accepts a problem and returns its next form, or lists every fault that it finds. */
export type Reduction<From, To> = (stage: From) => Either<PartwiseError[], To>;

/** Steps that are slower than those which 'auto' takes first, and go on where those stall. */
export interface Remedies {
  /** Every block that can takes gradient steps with a diagonal preconditioner. */
  readonly preconditioned?: boolean;
  /** Norms are split off for ADMM, and not reweighted. */
  readonly splitNorms?: boolean;
  /** ADMM's penalties start this many times as large, and on a nonconvex problem they do not fall below that. */
  readonly penaltyFactor?: number;
}

export interface Stated extends Remedies {
  readonly problem: Problem;
  /** The problem's terms, with the signs that their atoms require. */
  readonly terms: readonly Term[];
  readonly ranks: ReadonlySet<string>;
  readonly solvers: ReadonlyMap<string, BlockOptions>;
  readonly order: readonly RepeatedBlocks[];
  readonly acceleration: boolean | 'auto';
}

/** A maximum of terms has become their mixture. */
export interface Mixed extends Stated {
  readonly mixedTerms: readonly Term[];
  /** They update the weights of the mixtures. */
  readonly weightUpdates: readonly Action[];
}

/** Nothing couples the blocks any more but smooth terms. */
export interface Split extends Mixed {
  readonly splitting: Splitting;
  /** The variables whose equality WᵀW = I is left to a multiplicative rule. */
  readonly orthogonal: readonly Variable[];
}

export interface Chosen extends Split {
  readonly groups: readonly { readonly repeat: number; readonly actions: readonly (Choice | Action)[] }[];
}

export interface Accelerated extends Chosen {
  /** What an accelerated iteration must lower to be kept: the objective, or its augmented Lagrangian. Without it none is tried. */
  readonly safeguard?: Node;
}

/** The solver that was asked for. The compiler's own variables are left to it. */
export const optionsOf = ({ solvers }: Stated, variable: Node): BlockOptions =>
  solvers.get((variable as Variable).name) ?? { method: 'auto' };

/** The updates of multipliers and weights, which close an iteration. */
export const closingOf = ({ splitting, weightUpdates }: Split): Action[] =>
  splitting.ascent ? [splitting.ascent, ...weightUpdates] : [...weightUpdates];

export const isAutomatic = ({ solvers }: Stated): boolean =>
  [...solvers.values()].every(({ method }) => method === 'auto');
