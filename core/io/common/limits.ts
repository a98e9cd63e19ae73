import { PartwiseError } from '../../base/errors.js';

/** What a file may ask of us. Each is checked before the memory is taken. */
export const limits = {
  bytes: 2 ** 31 - 1,
  cells: 2 ** 29,
  entries: 100_000_000,
  side: 50_000_000,
  nesting: 64,
  items: 2_000_000,
  nodes: 10_000_000,
  edges: 30_000_000,
} as const;

const units: Record<keyof typeof limits, string> = {
  bytes: 'bytes, counted after decompression',
  cells: 'stored values in one matrix',
  entries: 'entries in a range of rows',
  side: 'rows or columns',
  nesting: 'levels of nesting',
  items: 'separate items',
  nodes: 'nodes',
  edges: 'edges',
};

export function checkLimit(limit: keyof typeof limits, seen: number): void {
  if (!(seen > limits[limit])) return;
  const advice = 'Save the part that you need in a file of its own.';
  throw new PartwiseError(
    'limit',
    `it asks for ${seen}, past the limit of ${limits[limit]} ${units[limit]}. ${advice}`,
  );
}

/** The number of values in an array of this shape. */
export function countCells(shape: readonly number[]): number {
  if (!shape.every((side) => Number.isInteger(side) && side >= 0)) throw damaged(`an array has the shape ${shape}`);
  checkLimit('nesting', shape.length);
  return shape.includes(0) ? 0 : shape.reduce((product, side) => product * side, 1);
}

export function damaged(finding: string, cause?: unknown): PartwiseError {
  return new PartwiseError('file', `${finding}, so the file is damaged or cut short. Copy or save it again.`, {
    cause,
  });
}
