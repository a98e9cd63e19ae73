import type { Op } from '../compiler/lower/ops.js';
import type { Engine } from '../numeric/engines/engine.js';

/** What is known of a sum whose cells cancel: how many values it has had, the last of them, and its rounding error. */
export type Sample = [count: number, value: number, roundingError: number];

const keys = new WeakMap<Op, number>();

/** A hash (FNV-1a) of what an op computes, which is the same in every process. */
function keyOf(op: Op): number {
  if (!keys.has(op)) {
    const own = 'fused' in op ? op.fused.chain : 'source' in op ? op.source.hash : op.kind === 'number' && op.value;
    let hash = 0x811c9dc5;
    for (const letter of JSON.stringify([op.kind, own, op.inputs.map(keyOf), ...(op.band ?? [])]))
      hash = Math.imul(hash ^ letter.charCodeAt(0), 0x01000193);
    keys.set(op, hash >>> 0);
  }
  return keys.get(op) as number;
}

/**
 * The rounding errors of the sums whose cells cancel. They change slowly, so each is measured only at its sum's 1st, 2nd,
 * 4th, 8th, … value. Line searches read them, which makes them the one part of a fit's state that lies in no slot.
 */
export class Magnitudes {
  private readonly samples = new Map<Op, Sample>();
  private restored = new Map<number, Sample>();

  roundingErrorOf(op: Op, value: number, measure: () => number): number {
    const sample = this.samples.get(op) ?? this.takeRestored(op) ?? [0, Number.NaN, 0];
    this.samples.set(op, sample);
    if (sample[1] !== value && Number.isInteger(Math.log2(++sample[0]))) sample[2] = measure();
    sample[1] = value;
    return sample[2];
  }

  private takeRestored(op: Op): Sample | undefined {
    if (this.restored.size === 0) return undefined;
    const sample = this.restored.get(keyOf(op));
    this.restored.delete(keyOf(op));
    return sample;
  }

  /** For each sum, its key and its sample. */
  save(): number[][] {
    const own = [...this.samples].map(([op, sample]) => [keyOf(op), sample] as const);
    return [...this.restored, ...own].map(([key, sample]) => [key, ...sample]);
  }

  restore(rows: readonly number[][]): void {
    this.samples.clear();
    this.restored = new Map(rows.map(([key, ...sample]) => [key, sample as Sample]));
  }
}

const byEngine = new WeakMap<Engine, Magnitudes>();

export function magnitudesOn(engine: Engine): Magnitudes {
  if (!byEngine.has(engine)) byEngine.set(engine, new Magnitudes());
  return byEngine.get(engine) as Magnitudes;
}
