import { PartwiseError } from '../../base/errors.js';
import { utf8 } from '../common/bytes.js';
import { checkLimit } from '../common/limits.js';
import { scanDecimal } from './decimal.js';
import type { DecimalMark } from './numbers.js';

export class LineError extends PartwiseError {
  constructor(
    readonly line: number,
    readonly finding: string,
  ) {
    super('file', `line ${line} ${finding}`);
  }
}

const [tab, lineFeed, carriageReturn, space, quote] = [9, 10, 13, 32, 34];
const longestCell = 1 << 24;

/** One line of cells, or several where a quoted cell holds line ends. */
export interface Row {
  readonly cells: readonly string[];
  readonly start: number;
  readonly end: number;
}

/** Walks the cells of UTF-8 text. A delimiter of ' ' stands for any run of spaces and tabs. */
export class Scanner {
  readonly bytes: Uint8Array;
  position: number;
  /** Whether the cell last read was the last of its row. */
  rowEnded = true;
  private readonly delimiter: number;

  constructor(bytes: Uint8Array, delimiter: string, position = 0) {
    this.bytes = bytes;
    this.delimiter = delimiter.charCodeAt(0);
    this.position = position;
  }

  get done(): boolean {
    return this.position >= this.bytes.length;
  }

  /** An error about the line that `position` is in. `finding` goes on from "line 3 ". */
  fault(position: number, finding: string): PartwiseError {
    return new LineError(this.lineAt(position), finding);
  }

  lineAt(position: number): number {
    const { bytes } = this;
    let line = 1;
    for (let place = 0; place < position; place++) {
      if (bytes[place] === lineFeed || (bytes[place] === carriageReturn && bytes[place + 1] !== lineFeed)) line++;
    }
    return line;
  }

  /** The first byte ahead that is not padding; a line feed at the end of the text. */
  peek(): number {
    return this.byteAt(this.skipPadding(this.position));
  }

  /** Moves to the next line, paying no heed to quotes. */
  skipLine(): void {
    let place = this.position;
    while (!isLineEnd(this.byteAt(place))) place++;
    this.endCell(place);
  }

  /** Reads the next cell into `target[index]` if it is a plain number (with no mark, a whole one), or else stays put. */
  number(decimal: DecimalMark | undefined, target: Float64Array, index: number): boolean {
    const end = scanDecimal(
      this.bytes,
      this.skipPadding(this.position),
      decimal === '.' ? 46 : decimal === ',' ? 44 : -1,
      target,
      index,
    );
    return end >= 0 && this.endCell(end);
  }

  /** The next cell, without its quotes or the padding around it. */
  text(): string {
    const start = this.skipPadding(this.position);
    if (this.byteAt(start) === quote) return this.quoted(start);
    let end = start;
    while (!this.isBoundary(this.byteAt(end))) end++;
    this.endCell(end);
    return start === end ? '' : this.decode(start, end).trim();
  }

  row(): Row {
    const start = this.position;
    const cells: string[] = [];
    do checkLimit('items', cells.push(this.text()));
    while (!this.rowEnded);
    return { cells, start, end: this.position };
  }

  private quoted(start: number): string {
    let close = this.bytes.indexOf(quote, start + 1);
    while (close >= 0 && this.byteAt(close + 1) === quote) close = this.bytes.indexOf(quote, close + 2);
    if (close < 0 || !this.endCell(close + 1)) {
      throw this.fault(
        start,
        'opens a quote that does not close at the end of a cell. Close it, and double any quote inside.',
      );
    }
    return this.decode(start + 1, close).replaceAll('""', '"');
  }

  private decode(start: number, end: number): string {
    if (end - start > longestCell)
      throw this.fault(start, `has a cell of ${end - start} bytes. Check the option delimiter.`);
    return utf8(this.bytes.subarray(start, end));
  }

  private byteAt(position: number): number {
    return position < this.bytes.length ? this.bytes[position] : lineFeed;
  }

  private isBoundary(byte: number): boolean {
    return byte === this.delimiter || isLineEnd(byte) || (byte === tab && this.delimiter === space);
  }

  private skipPadding(start: number): number {
    let place = start;
    for (let byte = this.byteAt(place); byte === space || (byte === tab && this.delimiter !== tab); ) {
      byte = this.byteAt(++place);
    }
    return place;
  }

  /** Steps over the delimiter or line end after a cell that stops at `end`. False if neither follows. */
  private endCell(end: number): boolean {
    const place = this.skipPadding(end);
    const byte = this.byteAt(place);
    if (byte === this.delimiter) this.position = place + 1;
    else if (isLineEnd(byte))
      this.position = place + (byte === carriageReturn && this.byteAt(place + 1) === lineFeed ? 2 : 1);
    else if (this.delimiter === space && place > end) this.position = place;
    else return false;
    this.rowEnded = isLineEnd(byte);
    return true;
  }
}

export const isLineEnd = (byte: number): boolean => byte === lineFeed || byte === carriageReturn;
