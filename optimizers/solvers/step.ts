import type { Either } from 'fp-ts/lib/Either.js';
import type { Assignment } from '../../core/compiler/algorithm/statements.js';
import { addAll, state } from '../../core/compiler/language/algebra/index.js';
import { type Dims, SCALAR } from '../../core/compiler/language/dimensions.js';
import type { Node, Slot, Variable } from '../../core/compiler/language/node.js';
import type { Term } from '../../core/compiler/language/problem.js';
import type { Machine } from '../../core/runtime/machine.js';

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
  /** The iteration is not extrapolated. */
  readonly unaccelerated?: boolean;
  /** An equality asks for orthonormal columns or rows. */
  readonly orthogonal?: boolean;
  readonly exponent?: number | 'guarded';
  readonly innerIterations?: number;
  readonly penalty?: PenaltySchedule;
}

/** What `explain` prints: an assignment that runs, or a remark whose `{}` stand for nodes. */
export type Line = Assignment | { readonly remark: string; readonly nodes?: readonly Node[] };

/** Part of an iteration. All that it remembers lies in the machine's slots. */
export interface Action {
  readonly lines: readonly Line[];
  /** What one run computes, in order, for lowering and for the cost estimate. */
  readonly work: readonly (Assignment | Node)[];
  /** The action that takes this one's place at the real sizes. */
  forSizes?(sizeOf: (dimension: string) => number): Action;
  start?(machine: Machine): void;
  run(machine: Machine): void;
  /** Is it still so far from its constraint that extrapolation would only shake it? */
  isFarOff?(machine: Machine): boolean;
  /** How far from settled it is, relatively. A fit converges only when this is small too. */
  residual?(machine: Machine): number;
}

/** The update of one block. */
export interface Step extends Action {
  readonly variable: Variable;
  readonly solver: SolverName;
  readonly guarantee: Guarantee;
  /** Why the guarantee holds, or does not. */
  readonly reason: string;
  /** Makes an extrapolated point feasible. Without it the block is not extrapolated. */
  readonly restore?: (point: Node) => Node;
  /** A bolder step, tried in this one's place wherever the iteration is safeguarded. It reads `DAMPING`. */
  readonly attempt?: Action;
  /** The step raises the objective. */
  readonly ascends?: boolean;
  /** The step meets the variable's constraints only in the limit. */
  readonly relaxes?: boolean;
}

/** How far attempts lean towards their safe steps. It falls while they succeed, and rises when they fail. */
export const DAMPING: Slot = state('θ', 'extrapolation', SCALAR, false);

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
export const assign = (target: Slot, value: Node): Assignment => ({ target, value });

/** A slot of the variable's step, in the variable's shape unless told otherwise. */
export const scratch = (name: string, variable: Variable, dims: Dims = variable.dims): Slot =>
  state(name, variable.name, dims, dims === variable.dims ? variable.signed : true);

/** An action that performs its assignments, `repeats` times over. */
export function performing(assignments: readonly Assignment[], repeats = 1): Action {
  return {
    lines: repeats > 1 ? [...assignments, { remark: `repeated ${repeats} times` }] : assignments,
    work: Array.from({ length: repeats }, () => assignments).flat(),
    run: (machine) => {
      for (let repeat = 0; repeat < repeats; repeat++) machine.run(...assignments);
    },
  };
}

/** Is the variable taken to have fewer rows than columns? */
export const isWide = ({ variable: { dims }, ranks }: Block): boolean =>
  (ranks.has(dims[0]) && !ranks.has(dims[1])) || (dims[0] === '1' && dims[1] !== '1');
