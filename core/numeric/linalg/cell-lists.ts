import { describeValue, suggest } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import type { Names } from '../matrix/names.js';

/** Rows or columns, by position from 0 or by name. */
export type Lines = ArrayLike<number | string>;

/** Cell e lies in row `i[e]` and column `j[e]`. */
export interface CellList {
  readonly i: Int32Array;
  readonly j: Int32Array;
}

/** The number of rows or columns of a matrix, and their names. */
export interface Side {
  readonly size: number;
  readonly names: Names | undefined;
}

const REPEATED = -1;

function readLines(line: 'row' | 'column', given: Lines, { size, names }: Side): Int32Array {
  let positions: Map<string, number> | undefined;
  const byName = (name: string): number => {
    if (!names)
      throw new PartwiseError(
        'name',
        `The data has no ${line} names, so ${describeValue(name)} cannot be found. Give positions as numbers.`,
      );
    if (!positions) {
      positions = new Map();
      for (const [at, own] of names.entries()) positions.set(own, positions.has(own) ? REPEATED : at);
    }
    const position = positions.get(name);
    if (position === undefined)
      throw new PartwiseError('name', `No ${line} is named ${describeValue(name)}. ${suggest(name, names)}`);
    if (position !== REPEATED) return position;
    throw new PartwiseError('name', `Several ${line}s are named ${describeValue(name)}. Give its position instead.`);
  };
  return Int32Array.from({ length: given.length }, (_, at) => {
    const entry = given[at];
    if (typeof entry === 'string') return byName(entry);
    if (Number.isInteger(entry) && entry >= 0 && entry < size) return entry;
    throw new PartwiseError(
      'shape',
      `Cell ${at} is in ${line} ${describeValue(entry)}, but the ${line}s count from 0 to ${size - 1}. Give a position among them, or a name.`,
    );
  });
}

export function readCells(i: Lines, j: Lines, [rows, columns]: readonly Side[]): CellList {
  if (![i, j].every((list) => Array.isArray(list) || ArrayBuffer.isView(list)) || i.length !== j.length)
    throw new PartwiseError(
      'shape',
      `predict takes the cells' rows and their columns as two lists of one length, but got ${describeValue(i)} and ${describeValue(j)}. Write the one cell (2, 5) as predict([2], [5]).`,
    );
  return { i: readLines('row', i, rows), j: readLines('column', j, columns) };
}
