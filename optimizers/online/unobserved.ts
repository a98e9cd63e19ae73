import type { Bindings } from '../../core/runtime/bindings.js';
import { nothingObserved, unobservedLines } from '../fit/warnings.js';
import type { Division } from './division.js';

/** A warning lists the first rows, and counts the others. */
const LISTED = 8;

/** The rows of a stream, and the columns of all its blocks, in which nothing is observed. */
export class Unobserved {
  private readonly lines = new Map<string, { name: string; axis: number; empty: number[]; count: number }>();

  constructor(private readonly division: Division) {}

  /** Takes note of a block that starts at row `start`. */
  note(bindings: Bindings, start: number): void {
    const { problem, along } = this.division;
    for (const { leaf, axis, empty } of unobservedLines(problem, bindings)) {
      const key = `${axis} ${leaf.name}`;
      const [before, found, isRows] = [this.lines.get(key), new Set(empty), leaf.dims[axis] === along];
      const now = isRows
        ? [...(before?.empty ?? []), ...empty.map((row) => start + row)].slice(0, LISTED)
        : (before?.empty ?? empty).filter((line) => found.has(line));
      const count = isRows ? (before?.count ?? 0) + empty.length : now.length;
      this.lines.set(key, { name: leaf.name, axis, empty: now, count });
    }
  }

  get warnings(): string[] {
    return [...this.lines.values()].flatMap(({ name, axis, empty, count }) =>
      nothingObserved(name, axis, empty, count),
    );
  }
}
