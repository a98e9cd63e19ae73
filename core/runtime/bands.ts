import { type Banding, bandHeight, bandingOf, transientInputs } from '../compiler/lower/bands.js';
import type { Op, Shape } from '../compiler/lower/ops.js';
import type { Buffer, Engine } from '../numeric/engines/engine.js';
import type { Executor, Register } from './execute.js';

const SUM = [
  { op: 'input', index: 0 },
  { op: 'input', index: 1 },
  { op: 'add', a: 0, b: 1 },
] as const;

const registerFor = (buffer: Buffer): Register => ({
  buffer,
  number: 0,
  roundingError: 0,
  version: 0,
  seen: undefined,
});

/** The op on the rows from `first` to `end`. One that accumulates leaves its exchange for the last band. */
function bandOf(op: Op, first: number, end: number): Op {
  const cut = (shape: Shape): Shape => ({ ...shape, rows: end - first });
  const isPartial = bandingOf(op)?.result === 'accumulated';
  return {
    ...op,
    band: [first, end],
    ...(isPartial ? { exchange: undefined } : { shape: op.shape && cut(op.shape) }),
    ...('fused' in op && { fused: { ...op.fused, grid: cut(op.fused.grid) } }),
  } as Op;
}

/** An op after the transient ones under it, inputs first; and for each band, those ops on its rows. */
interface Schedule {
  readonly ops: readonly Op[];
  readonly height: number;
  readonly bands: readonly (readonly Op[])[];
}

function scheduleOf(root: Op): Schedule {
  const under = (op: Op): Op[] => [...transientInputs(op).flatMap(under), op];
  const ops = [...new Set(under(root))];
  const { rows } = bandingOf(root) as Banding;
  const height = bandHeight(Math.max(...ops.slice(0, -1).map(({ shape }) => shape?.columns ?? 1)));
  const bands = Array.from({ length: Math.ceil(rows / height) }, (_, at) =>
    ops.map((op) => bandOf(op, at * height, Math.min(rows, (at + 1) * height))),
  );
  return { ops, height, bands };
}

/** Runs an op band by band, together with the transient matrices that it reads. */
export class Bands {
  private readonly schedules = new Map<Op, Schedule>();
  /** Room for one band each, by shape. All ops share it. */
  private readonly spare = new Map<string, Buffer[]>();

  constructor(
    private readonly engine: Engine,
    private readonly executor: Executor,
  ) {}

  /** A process without rows has no bands. */
  takes = (op: Op): boolean => transientInputs(op).length > 0 && (bandingOf(op) as Banding).rows > 0;

  run(root: Op, out: Register, evaluate: (op: Op) => Register): void {
    const schedule = this.schedules.get(root) ?? scheduleOf(root);
    this.schedules.set(root, schedule);
    const { ops, height, bands } = schedule;
    const rowsOf = (buffer: Buffer, first: number, end: number): Buffer =>
      this.engine.rowsOf?.(buffer, first, end) as Buffer;
    const operands = ops.map((op) => {
      const { inputs: cut } = bandingOf(op) as Banding;
      return op.inputs.map((input, at) => {
        const isCut = cut.includes(at);
        return isCut && input.transient ? ops.indexOf(input) : { isCut, whole: evaluate(input) };
      });
    });
    const taken = new Map<string, number>();
    const room = ops.slice(0, -1).map(({ shape }) => this.borrow(height, (shape as Shape).columns, taken));
    const accumulates = bandingOf(root)?.result === 'accumulated';
    const partial =
      accumulates && root.shape ? [0, 1].map(() => this.borrow(out.buffer.rows, out.buffer.columns, taken)) : [];
    const part = registerFor(partial[0]);
    for (const band of bands) {
      const [first, end] = band[0].band as [number, number];
      const results = room.map((buffer) => registerFor(rowsOf(buffer, 0, end - first)));
      results.push(accumulates ? (first === 0 ? out : part) : registerFor(rowsOf(out.buffer, first, end)));
      band.forEach((op, position) => {
        const inputs = operands[position].map((operand) => {
          if (typeof operand === 'number') return results[operand];
          return operand.isCut ? registerFor(rowsOf(operand.whole.buffer, first, end)) : operand.whole;
        });
        this.executor.run(op, results[position], inputs);
      });
      if (accumulates && first > 0) this.accumulate(root, out, part, partial[1]);
    }
    if (accumulates) this.executor.finish(root, out);
  }

  private borrow(rows: number, columns: number, taken: Map<string, number>): Buffer {
    const key = `${rows} ${columns}`;
    const [buffers, index] = [this.spare.get(key) ?? [], taken.get(key) ?? 0];
    buffers[index] ??= this.engine.allocate(rows, columns);
    this.spare.set(key, buffers);
    taken.set(key, index + 1);
    return buffers[index];
  }

  private accumulate(op: Op, out: Register, part: Register, sum: Buffer): void {
    if (op.shape) {
      const { rows, columns } = sum;
      this.engine.map(sum, { chain: SUM, rows, columns, inputs: [out.buffer, part.buffer], scalars: [] });
      this.engine.copy(out.buffer, sum);
    } else if (op.kind === 'reduce' && op.reduction === 'largest') out.number = Math.max(out.number, part.number);
    else {
      out.number += part.number;
      out.roundingError += part.roundingError;
    }
  }
}
