import type { LineSet, LineShape } from '../../numeric/engines/engine.js';
import type { Chain, OperationName, Reduction } from '../../numeric/kernels/operations.js';
import { state } from '../language/algebra/index.js';
import type { Dims } from '../language/dimensions.js';
import { identityOf } from '../language/intern.js';
import { type DynamicGraph, isDynamicGraph, type Node, type Routine, type Slot } from '../language/node.js';

/** The positions of the stored cells of a sparse constant, or of its transpose. */
export interface Sparsity {
  /** A data matrix or a shift, possibly transposed. */
  readonly source: Node;
  readonly entries: number;
}

/** A fused chain. The op's inputs are its matrices and then its scalars. */
export interface Fused {
  readonly chain: Chain;
  readonly matrices: number;
  readonly grid: Shape;
}

/** The instructions of a program. Each computes one number or one dense row-major buffer. */
export type Instruction =
  // A leaf or a solver's state, stored as `source`, which may be the transpose of one.
  | { readonly kind: 'slot'; readonly source: Node }
  // The values of a sparse constant on some positions.
  | { readonly kind: 'stored'; readonly source: Node; readonly sparsity: Sparsity }
  | { readonly kind: 'number'; readonly value: number }
  // Runs on the host when its inputs are numbers. Otherwise it only ever runs as part of a fused chain.
  | { readonly kind: 'cell'; readonly operation: OperationName }
  | { readonly kind: 'map'; readonly fused: Fused }
  | { readonly kind: 'reduce'; readonly fused: Fused; readonly reduction: Reduction }
  | { readonly kind: 'product'; readonly form: 'ab' | 'atb' | 'abt' }
  | { readonly kind: 'transpose' }
  // `swap` holds the sizes of the two column axes that change places.
  | { readonly kind: 'reshape'; readonly swap?: readonly [number, number] }
  | { readonly kind: 'sparseProduct' | 'gather' | 'scatter' | 'sparseRowGrams'; readonly sparsity: Sparsity }
  | { readonly kind: 'sampledProduct'; readonly sparsity: Sparsity; readonly measure: 'dot' | 'distance' }
  // It also leaves the value of `sampled`.
  | { readonly kind: 'quotientProduct'; readonly sparsity: Sparsity; readonly sampled: Op }
  | {
      readonly kind: 'sweep';
      readonly lower: number;
      readonly upper: number;
      readonly sweeps: number;
    }
  // The sixth input of these two, if there is one, holds the rows' own Gram matrices.
  | {
      readonly kind: 'rowSweep';
      readonly lower: number;
      readonly upper: number;
      readonly sumsToOne: boolean;
      readonly sweeps: number;
    }
  | { readonly kind: 'columnSweep'; readonly set: LineShape; readonly sweeps: number }
  | { readonly kind: 'rowGrams' }
  | { readonly kind: 'project'; readonly set: LineSet }
  | { readonly kind: 'call'; readonly routine: Routine };

export interface Shape {
  /** The values on a sparse pattern have the pattern's dimensions, and entries × 1 cells. */
  readonly dims: Dims;
  readonly rows: number;
  readonly columns: number;
  readonly on?: Sparsity;
}

export const exchanges = ['summed', 'halo', 'gathered'] as const;

export type Op = Instruction & {
  readonly id: number;
  /** Nothing for a number. */
  readonly shape?: Shape;
  readonly inputs: readonly Op[];
  /** In a sharded program: the op's `Dependence` on the cut dimension, if that takes an exchange. */
  readonly exchange?: (typeof exchanges)[number];
  /** In a sharded program: every shard has this sweep whole, and it is long enough to divide by rows. */
  readonly divisible?: boolean;
  /** Its readers compute it in bands of rows, where they can. */
  readonly transient?: boolean;
  /** In one of those bands: the rows that it covers. */
  readonly band?: readonly [first: number, end: number];
  /** The assignable slots that the value depends on. With none it is a constant, and computed once. */
  readonly slots: readonly Op[];
};

export type OpOf<K extends Op['kind']> = Op & { readonly kind: K };
export const isMutableSlot = (op: Op): boolean => op.slots[0] === op;
export const cellsOf = (op: Op): number => (op.shape ? op.shape.rows * op.shape.columns : 1);

/** Written whenever the graph is rebuilt, so that what was computed from it goes stale. Checkpoints store its name. */
export const versionOf = (graph: DynamicGraph): Slot => state('edition', graph.name);

const isAssignable = (source: Node): boolean =>
  source.kind === 'transpose' ? isAssignable(source.args[0]) : source.kind === 'variable' || source.kind === 'state';

const keyOfShape = (shape: Shape | undefined): string =>
  shape ? `[${shape.dims[0].length} ${shape.dims[0]}${shape.dims[1]} ${shape.on?.source.id}]` : '';

/** What tells an instruction from others. A small fit spends more time here than in its kernels, so this avoids JSON where it can. */
function keyOfInstruction(instruction: Instruction): string {
  const { kind } = instruction;
  const pattern = 'sparsity' in instruction ? instruction.sparsity.source.id : '';
  switch (kind) {
    case 'slot':
    case 'stored':
      return `${kind} ${instruction.source.id} ${pattern}`;
    case 'number':
      return `${kind} ${instruction.value}`;
    case 'cell':
      return instruction.operation;
    case 'map':
    case 'reduce': {
      const { chain, grid } = instruction.fused;
      return `${'reduction' in instruction ? instruction.reduction : kind} ${JSON.stringify(chain)}${keyOfShape(grid)}`;
    }
    case 'sparseProduct':
    case 'gather':
    case 'scatter':
    case 'sparseRowGrams':
      return `${kind} ${pattern}`;
    case 'project':
      return `${kind} ${instruction.set.shape} ${instruction.set.axis}`;
    case 'sampledProduct':
      return `${kind} ${pattern} ${instruction.measure}`;
    case 'quotientProduct':
      return `${kind} ${pattern} ${instruction.sampled.id}`;
    case 'call':
      return `${kind} ${identityOf(instruction.routine)}`;
    case 'product':
    case 'transpose':
    case 'reshape':
    case 'sweep':
    case 'rowSweep':
    case 'columnSweep':
    case 'rowGrams':
      return Object.values(instruction).join();
  }
}

/** A dataflow program under construction. Equal instructions on equal inputs are one op, which shares subexpressions. */
export class Program {
  readonly ops: Op[] = [];
  private readonly byKey = new Map<string, Op>();
  private readonly assignedAt = new Map<Op, number>();
  private clock = 0;

  constructor(private readonly isTransient: (op: Op) => boolean = () => false) {}

  emit(instruction: Instruction, inputs: readonly Op[], shape?: Shape): Op {
    let key = keyOfInstruction(instruction) + keyOfShape(shape);
    for (const input of inputs) key += `,${input.id}`;
    let op = this.byKey.get(key);
    if (!op) {
      const graphs = [
        instruction.kind === 'stored' ? instruction.source : undefined,
        shape?.on?.source,
        'sparsity' in instruction ? instruction.sparsity.source : undefined,
      ];
      const rebuilt = graphs.flatMap((graph) =>
        graph && isDynamicGraph(graph) ? [this.emit({ kind: 'slot', source: versionOf(graph) }, [])] : [],
      );
      const slots = [...new Set([...inputs.flatMap((input) => input.slots), ...rebuilt])];
      op = { ...instruction, id: this.ops.length, inputs, shape, slots };
      if (op.kind === 'slot' && isAssignable(op.source)) slots.push(op);
      if (this.isTransient(op)) op = { ...op, transient: true };
      this.byKey.set(key, op);
      this.ops.push(op);
    }
    return op;
  }

  number(value: number): Op {
    // JSON has no infinities, so they are written as quotients.
    if (Number.isFinite(value)) return this.emit({ kind: 'number', value }, []);
    return this.emit({ kind: 'cell', operation: 'divide' }, [this.number(Math.sign(value)), this.number(0)]);
  }

  /** The position in the sequence of assignments that has been lowered so far. */
  get now(): number {
    return this.clock;
  }

  noteAssignment(slot: Op): void {
    this.assignedAt.set(slot, ++this.clock);
  }

  /** Would a value that was computed at that time still be valid now? */
  isFreshSince(op: Op, time: number): boolean {
    return op.slots.every((slot) => (this.assignedAt.get(slot) ?? 0) <= time);
  }
}

/** The ops that some roots need, inputs first. */
export function opsUnder(roots: readonly Op[]): Op[] {
  const seen = new Set<Op>();
  const visit = (op: Op): void => {
    if (seen.has(op)) return;
    op.inputs.forEach(visit);
    if (op.kind === 'quotientProduct') visit(op.sampled);
    seen.add(op);
  };
  roots.forEach(visit);
  return [...seen];
}
