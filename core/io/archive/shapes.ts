import { describeValue, isRecord } from '../../base/checks.js';
import { DenseMatrix } from '../../numeric/matrix/dense.js';
import type { Matrix } from '../../numeric/matrix/matrix.js';
import { SparseMatrix } from '../../numeric/matrix/sparse.js';
import { damaged } from '../common/limits.js';

/** Checks a part of a file against the type that its format gives it. `place` names the part in the refusal. */
export type Shape<Value> = (value: unknown, place: string) => Value;

export const shape =
  <Value>(wanted: string, holds: (value: unknown) => boolean): Shape<Value> =>
  (value, place) => {
    if (holds(value)) return value as Value;
    throw damaged(`${place} is ${value === undefined ? 'missing' : `${describeValue(value)} instead of ${wanted}`}`);
  };

export const anything: Shape<unknown> = (value) => value;
export const text = shape<string>('a string', (value) => typeof value === 'string');
export const number = shape<number>('a number', (value) => typeof value === 'number');
export const flag = shape<boolean>('true or false', (value) => typeof value === 'boolean');
export const dense = shape<DenseMatrix>('a dense matrix', (value) => value instanceof DenseMatrix);
export const matrix = shape<Matrix>(
  'a matrix',
  (value) => value instanceof DenseMatrix || value instanceof SparseMatrix,
);
export const whole = (least: number, end = Infinity): Shape<number> =>
  shape(
    `a whole number from ${least}${end < Infinity ? ` and below ${end}` : ''}`,
    (value) => Number.isSafeInteger(value) && (value as number) >= least && (value as number) < end,
  );
export const oneOf = <const Choice>(...choices: Choice[]): Shape<Choice> =>
  shape(choices.join(' or '), (value) => choices.includes(value as Choice));

export const optional =
  <Value>(given: Shape<Value>): Shape<Value | undefined> =>
  (value, place) =>
    value === undefined ? undefined : given(value, place);

const list = shape<unknown[]>('a list', Array.isArray);
const record = shape<Record<string, unknown>>('an object', isRecord);

export const listOf =
  <Item>(item: Shape<Item>): Shape<readonly Item[]> =>
  (value, place) =>
    list(value, place).map((entry, at) => item(entry, `${place}[${at}]`));

export const byName =
  <Item>(item: Shape<Item>): Shape<Readonly<Record<string, Item>>> =>
  (value, place) =>
    Object.fromEntries(
      Object.entries(record(value, place)).map(([name, entry]) => [name, item(entry, `${place}.${name}`)]),
    );

/** Other fields are passed over, so that a later release can add some without a new version. */
export const fields =
  <Fields>(shapes: { [Name in keyof Fields]: Shape<Fields[Name]> }): Shape<Fields> =>
  (value, place) => {
    const given = record(value, place);
    const entries = Object.entries<Shape<unknown>>(shapes);
    return Object.fromEntries(entries.map(([name, field]) => [name, field(given[name], `${place}.${name}`)])) as Fields;
  };
