import { describeValue } from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { isEmpty, type Matrix } from '../../core/numeric/matrix/matrix.js';
import { alignTogether } from '../../core/numeric/matrix/names.js';
import { sliceRows } from '../../core/numeric/matrix/take-rows.js';

/** Blocks of rows. An array, or a function that starts the stream anew, can be read again; anything else is read once. */
export type Blocks<Block> = AsyncIterable<Block> | Iterable<Block> | (() => AsyncIterable<Block> | Iterable<Block>);

/** Some rows of each streamed matrix, by name. Whatever the problem's orientation is, the stream's entries are rows here. */
export type Rows = Readonly<Record<string, Matrix>>;

export interface RowBlockReader {
  toRows(block: unknown): Rows;
  /** The matrices, in groups that have one dimension as their columns. By default each has its own. */
  readonly sharing?: readonly (readonly string[])[];
}

export interface RowBlock {
  readonly rows: Rows;
  readonly index: number;
  /** The position of its first row in the stream, and that after its last. */
  readonly start: number;
  readonly end: number;
}

export const countOf = (rows: Rows): number => Object.values(rows)[0].rows;

/** Says which block a fault was found in. */
export async function within<Result>(
  { index, start }: Pick<RowBlock, 'index' | 'start'>,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof PartwiseError)
      error.message = `In block ${index}, which starts at row ${start}: ${error.message}`;
    throw error;
  }
}

/** The columns of the first block, which all others must have too. */
export type Heading = Record<string, Pick<Matrix, 'columns' | 'columnNames'>>;

export const headingOf = (rows: Rows): Heading =>
  Object.fromEntries(Object.entries(rows).map(([name, { columns, columnNames }]) => [name, { columns, columnNames }]));

function conform(rows: Rows, heading: Heading, sharing: readonly (readonly string[])[]): Rows {
  const [found, wanted] = [rows, heading].map((record) => Object.keys(record).sort().join(', '));
  if (found !== wanted)
    throw new PartwiseError('name', `It holds ${found}, but the first block had ${wanted}. Give the same in each.`);
  const conformed = Object.entries(rows).map(([name, matrix]) => {
    const { columns } = heading[name];
    if (matrix.rows !== countOf(rows)) {
      const seen = `${name} has ${matrix.rows} rows and ${Object.keys(rows)[0]} has ${countOf(rows)}`;
      throw new PartwiseError('shape', `${seen}. Cut all matrices of a block at the same rows.`);
    }
    // A copy, since a producer may fill one buffer again and again.
    if (matrix.columns === columns) return [name, sliceRows(matrix, 0, matrix.rows)] as const;
    const seen = `${name} has ${matrix.columns} features, but had ${columns} in the first block`;
    throw new PartwiseError('shape', `${seen}. Give the same features in each.`);
  });
  const matrices = new Map(conformed);
  for (const names of sharing) {
    const sides = names.map((name) => ({ name, axis: 1 }));
    alignTogether(matrices, sides, names.map((name) => heading[name].columnNames).find(Boolean));
  }
  return Object.fromEntries(matrices);
}

const isIterable = (value: unknown): value is AsyncIterable<unknown> =>
  typeof value === 'object' && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);

/** The user's blocks, checked against each other and against earlier passes. */
export class Stream {
  readonly repeats: boolean;
  /** The number of rows, once a pass has ended. */
  length: number | undefined;
  private heading: Heading | undefined;

  constructor(
    private readonly source: Blocks<unknown>,
    private readonly reader: RowBlockReader,
  ) {
    this.repeats = typeof source === 'function' || Array.isArray(source);
  }

  async *read(): AsyncGenerator<RowBlock, void> {
    const source = typeof this.source === 'function' ? await this.source() : this.source;
    if (!isIterable(source)) {
      const forms = 'an array or an async iterable of matrices, or a function that returns one';
      throw new PartwiseError('value', `fitStream takes its blocks as ${forms}, but got ${describeValue(source)}.`);
    }
    let [index, start] = [-1, 0];
    for await (const given of source) {
      index++;
      if (isEmpty(given)) continue;
      const rows = await within({ index, start }, () => this.checked(this.reader.toRows(given)));
      yield { rows, index, start, end: start + countOf(rows) };
      start += countOf(rows);
    }
    if (this.length !== undefined && start !== this.length) {
      const seen = `The stream had ${this.length} rows at first, and ${start} when it was read again`;
      throw new PartwiseError('value', `${seen}. Its function must start a new stream of the same rows each time.`);
    }
    if (start === 0) throw new PartwiseError('shape', 'The stream holds no rows. Give at least one block with a row.');
    this.length = start;
  }

  private checked(rows: Rows): Rows {
    this.heading ??= headingOf(rows);
    return conform(rows, this.heading, this.reader.sharing ?? Object.keys(rows).map((name) => [name]));
  }
}
