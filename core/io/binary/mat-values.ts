import { type Entry, type List, type Opener, type Texts, type Unreadable, unreadable } from '../common/contents.js';
import { checkLimit, countCells, damaged } from '../common/limits.js';

/** A MATLAB char array: one string for each row, without the padding. */
export function charEntry(shape: readonly number[], load: () => ArrayLike<number>): Texts {
  function read(): string[] {
    const count = countCells(shape);
    if (count === 0) return [''];
    const [rows, codes] = [shape[0], load()];
    if (codes.length !== count) throw damaged(`a ${shape.join(' × ')} char array has ${codes.length} characters`);
    checkLimit('items', rows);
    return Array.from({ length: rows }, (_, row) => {
      let text = '';
      for (let place = row; place < count; place += rows)
        text += String.fromCodePoint(Math.min(codes[place] >>> 0, 0x10ffff));
      return rows > 1 ? text.trimEnd() : text;
    });
  }
  return { kind: 'texts', read };
}

export const cellEntry = (shape: readonly number[], items: readonly Opener[]): List => ({
  kind: 'list',
  brackets: '{}',
  shape,
  items,
});

/** A struct or a struct array. `field(item, position)` opens one field of one item. */
export function structEntry(
  shape: readonly number[],
  names: readonly string[],
  field: (item: number, position: number) => Opener,
): Entry {
  const count = countCells(shape);
  const item = (index: number): Entry => ({
    kind: 'group',
    separator: '.',
    members: new Map(names.map((name, position) => [name, field(index, position)])),
  });
  if (count === 1 || names.length === 0) return item(0);
  return { kind: 'list', brackets: '()', shape, items: Array.from({ length: count }, (_, index) => () => item(index)) };
}

export const functionHandle: Unreadable = unreadable('a function handle');

export const classInstance: Unreadable = unreadable(
  'a MATLAB object (a table, a string or another class instance)',
  'Convert it with table2array, double or cellstr, and save it again.',
);
