import type { Matrix } from '../../numeric/matrix/matrix.js';

/** Whatever its format, a file is a tree of entries. Values are converted only when they are asked for. */
export type Entry = Numbers | Texts | List | Group | Unreadable;

export interface Numbers {
  readonly kind: 'numbers';
  readonly shape: readonly number[];
  read(rowAxis?: number): Matrix;
}

export interface Texts {
  readonly kind: 'texts';
  read(): string[];
}

/** A MATLAB cell array or struct array, in column-major order. */
export interface List {
  readonly kind: 'list';
  readonly brackets: '{}' | '()';
  readonly shape: readonly number[];
  readonly items: readonly Opener[];
}

/** The variables of a file, the fields of a struct or the members of an HDF5 group. */
export interface Group {
  readonly kind: 'group';
  readonly separator: '.' | '/';
  readonly members: ReadonlyMap<string, Opener>;
}

export interface Unreadable {
  readonly kind: 'unreadable';
  /** Completes "X holds …", and ends with a way forward. */
  readonly reason: string;
}

export type Opener = () => Entry | Promise<Entry>;

/** Class labels: all numbers or all text. */
export type LabelList = number[] | string[];

export const matrixEntry = (matrix: Matrix): Numbers => ({
  kind: 'numbers',
  shape: [matrix.rows, matrix.columns],
  read: () => matrix,
});

export const unreadable = (what: string, advice = 'Save it as a plain numeric array.'): Unreadable => ({
  kind: 'unreadable',
  reason: `${what}, which Partwise does not read. ${advice}`,
});

export const complexValues: Unreadable = unreadable('complex values', 'Save their real part or their magnitude.');

/** Numbers if every label is the plain spelling of one, and otherwise the text as it is: '01' and '1' stay apart. */
export function labelsFromText(cells: string[]): LabelList {
  const numeric = cells.every((cell) => /^[+-]?(0|[1-9]\d{0,14})(\.\d*)?(e[+-]\d+)?$/i.test(cell));
  return numeric ? cells.map(Number) : cells;
}
