import type { Either } from 'fp-ts/lib/Either.js';
import type { Condition } from '../../core/compiler/algorithm/conditions.js';
import type { Assignment } from '../../core/compiler/algorithm/statements.js';
import { remark, repeat, type Statement } from '../../core/compiler/algorithm/statements.js';
import {
  add,
  addAll,
  frozen,
  multiply,
  rewriter,
  state,
  substitute,
  subtract,
} from '../../core/compiler/language/algebra/index.js';
import { SCALAR } from '../../core/compiler/language/dimensions.js';
import { descendants, type Node, type Slot, type Variable } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import type { ArgumentOf } from './argument.js';

/** The five ways in which a step is derived. */
export type SolverName = 'multiplicative' | 'hals' | 'gradient' | 'admm' | 'exact';

/** That a step never raises the objective is proved (`'monotone'`), enforced at run time (`'guarded'`), or not promised. */
export type Guarantee = 'monotone' | 'guarded' | 'none';

/** ρ = start · growthᵗ in iteration t. `growth` is 1 by default. */
export interface PenaltySchedule {
  readonly start: number;
  readonly growth?: number;
}

/** One variable, with the others frozen. */
export interface Block {
  readonly variable: Variable;
  /** The terms that hold the variable. */
  readonly terms: readonly Term[];
  /** The dimensions that no data has. They are taken to be short. */
  readonly ranks: ReadonlySet<string>;
  /** The solver is the compiler's choice, so it should decline blocks that another one does better. */
  readonly automatic: boolean;
  /** The block is a step of ADMM: it holds a penalty, and an iterative solve may stop early. */
  readonly inexact?: boolean;
  /** The option of `compile`. Under `false` the iteration is not extrapolated. */
  readonly acceleration?: boolean | 'auto';
  /** An equality asks for orthonormal columns or rows. */
  readonly orthogonal?: boolean;
  /** A recovery asks for preconditioned gradient steps, for ADMM in place of IRLS, or for a larger ρ. */
  readonly preconditioned?: boolean;
  readonly splitNorms?: boolean;
  readonly penaltyFactor?: number;
  readonly exponent?: number | 'guarded';
  readonly innerIterations?: number;
  readonly penalty?: PenaltySchedule;
}

export type Subproblem = Pick<Block, 'variable' | 'terms'>;

/** Part of an iteration. */
export interface Action {
  /** Runs once, before the first iteration. Slots that it leaves out start at zero. */
  readonly setup?: readonly Statement[];
  readonly body: readonly Statement[];
  /** Relative residuals, such as ADMM's. A fit converges only when these are small too. */
  readonly residuals?: readonly Node[];
  /** While this holds the iterate is far from its equalities, and extrapolation would only make it oscillate. */
  readonly isFarFromFeasible?: Condition;
}

/** The update of one block. */
export interface Step extends Action {
  readonly variable: Variable;
  readonly solver: SolverName;
  readonly guarantee: Guarantee;
  /** Why the guarantee holds, or does not. */
  readonly reason: string;
  /** The facts behind the step, from which its proof is written and checked. */
  readonly argument: ArgumentOf<Step>;
  /** Why the solver suits the block, where its usual merit would not be true. */
  readonly merit?: string;
  /** `extrapolate(variable)`, made feasible. Without it the block is not extrapolated. */
  readonly extrapolated?: Node;
  /** A faster step without a guarantee, which replaces `body` wherever the iteration is safeguarded. It reads `DAMPING`. */
  readonly trial?: readonly Statement[];
  /** The problems whose KKT residuals certify the step: its block, or what ADMM has split that into. */
  readonly subproblems?: readonly Subproblem[];
  /** The largest sizes of some dimensions that the step suits. Beyond them 'auto' takes gradient steps. */
  readonly limits?: readonly (readonly [dimension: string, size: number])[];
  /** The step raises the objective. */
  readonly ascends?: boolean;
  /** The step meets the variable's constraints only in the limit. */
  readonly relaxes?: boolean;
}

/** The damping of trial steps, as in Levenberg–Marquardt. It falls while they succeed, and rises when they fail. */
export const DAMPING: Slot = state('θ', 'extrapolation', SCALAR, false);

export const MOMENTUM: Slot = state('momentum', 'extrapolation');

/** The variable's value after its update in the previous iteration. */
export const previousOf = (variable: Variable): Slot => scratch('previous', variable);

/** The variable's value before the last iteration. */
export const beforeOf = (variable: Variable): Slot => scratch('before', variable);

/** The variable's value when its present update began. */
export const startOf = (variable: Variable): Slot => scratch(`${variable.name}₀`, variable);

/** W + β (W − W_previous). */
export const extrapolate = (variable: Variable): Node =>
  add(variable, multiply(MOMENTUM, subtract(variable, previousOf(variable))));

export interface Refusal {
  /** The term at fault, if it is not the variable or its constraints. */
  readonly term?: string;
  readonly rule: string;
}

/** A solver derives a step for a block, or says why it cannot. */
export type Solver = (block: Block) => Either<Refusal, Step>;

export const totalOf = (terms: readonly Term[]): Node =>
  addAll(
    terms.map(({ node }) => node),
    SCALAR,
  );

/** Has a majorizer with frozen weights (IRLS) replaced some part of the node? */
export const isReweighted = (node: Node): boolean => descendants([node]).some(({ kind }) => kind === 'frozen');

/** A slot for a copy of the variable, with its shape and its sign. */
export const scratch = (name: string, { name: owner, dims, signed }: Variable): Slot =>
  state(name, owner, dims, signed);

/** Slots for the numbers that a solver keeps. */
export const scalarSlots = (owner: string, ...names: string[]): Slot[] => names.map((name) => state(name, owner));

/** Update rules, applied `repeats` times over. */
export const repeated = (rules: readonly Assignment[], repeats = 1): readonly Statement[] =>
  repeats > 1 ? [repeat(repeats, rules), remark(`repeated ${repeats} times`)] : rules;

/** A pass that computes frozen weights at `anchor`, so that they stay as they are while inner steps move the variable. */
export const anchoring = (variable: Variable, anchor: Node): ((node: Node) => Node) =>
  rewriter((node) =>
    node.kind === 'frozen' ? frozen(node.name, substitute(node.args[0], new Map([[variable, anchor]]))) : undefined,
  );

/** Is the variable taken to have fewer rows than columns? */
export const isWide = ({ variable: { dims }, ranks }: Block): boolean =>
  (ranks.has(dims[0]) && !ranks.has(dims[1])) || (dims[0] === '1' && dims[1] !== '1');
