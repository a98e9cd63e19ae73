// Interprets a chain of entrywise operations, one cache-sized chunk of the grid at a time.
// A chunk is several whole rows of a thin grid, or a part of one row of a wide grid.
import { operate, Operation } from './dispatch';
import { Real } from './real';
import { addToTotals, storeTotals, total } from './totals';
import { loadSplat, SIZE, splat, unordered, zero } from './vector';

/** As ../chain-code.ts writes it. */
@unmanaged class Instruction {
  operation: Operation;
  /** The earlier instructions that it reads. */
  a: Instruction;
  b: Instruction;
  /** Room for a chunk of its values. */
  slot: usize;
  /** Where the current chunk's values are, and the step between runs of 64 bytes. */
  values: usize;
  step: usize;
  /** The number, or the address of the input. */
  source: f64;
}

const INSTRUCTION: usize = offsetof<Instruction>();

const enum Result { Cells, Total, Largest, Rows, Columns }

@inline function fill(to: usize, value: v128, bytes: usize): void {
  for (let at = to; at < to + bytes; at += 16) v128.store(at, value);
}

@inline function copy(to: usize, from: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Points an instruction at the values that a number or an input has on a chunk. */
@inline function fetch(leaf: Instruction, row: usize, column: usize, height: usize, width: usize, columns: usize): void {
  const operation = leaf.operation;
  const bytes = width * SIZE;
  const first = row == 0 && column == 0;
  leaf.values = leaf.slot;
  leaf.step = operation == Operation.Scalar || operation == Operation.Single ? 0 : 64;
  if (operation == Operation.Scalar) {
    if (first) fill(leaf.slot, splat(leaf.source), 64);
  } else {
    const input = <usize>leaf.source;
    if (operation == Operation.Full) leaf.values = input + (row * columns + column) * SIZE;
    else if (operation == Operation.Single) fill(leaf.slot, loadSplat(input), 64);
    else if (operation == Operation.Column) {
      for (let i: usize = 0; i < height; i++) fill(leaf.slot + i * bytes, loadSplat(input + (row + i) * SIZE), bytes);
    } else if (height == 1) leaf.values = input + column * SIZE;
    else if (first) for (let i: usize = 0; i < height; i++) copy(leaf.slot + i * bytes, input, bytes);
  }
}

/** Returns the address of the chunk's results, which is `target` unless they are an input's own cells. */
function runChunk(
  code: usize, end: usize, target: usize, row: usize, column: usize, height: usize, width: usize, columns: usize,
): usize {
  const bytes = height * width * SIZE;
  for (let at = code; at < end; at += INSTRUCTION) {
    const instruction = changetype<Instruction>(at);
    if (instruction.operation <= Operation.Single) {
      fetch(instruction, row, column, height, width, columns);
      continue;
    }
    const a = instruction.a, b = instruction.b;
    const last = at + INSTRUCTION == end;
    const varies = a.step | b.step;
    instruction.values = last ? target : instruction.slot;
    instruction.step = varies;
    operate(instruction.operation, instruction.values, varies ? bytes : 64, a.values, a.step, b.values, b.step);
  }
  const result = changetype<Instruction>(end - INSTRUCTION);
  if (result.step != 0) return result.values;
  fill(target, loadSplat(result.values), bytes);
  return target;
}

function largest(values: usize, count: usize): f64 {
  let best = splat(-Infinity);
  let invalid = zero();
  const end = values + count * SIZE;
  let at = values;
  for (; at + 16 <= end; at += 16) {
    const next = v128.load(at);
    best = v128.pmax<Real>(best, next);
    invalid = v128.or(invalid, unordered(next));
  }
  let result = max(v128.extract_lane<Real>(best, 0), v128.extract_lane<Real>(best, 1));
  if (SIZE == 4) result = max(result, <Real>max(f32x4.extract_lane(best, 2), f32x4.extract_lane(best, 3)));
  for (; at < end; at += SIZE) result = max(result, load<Real>(at));
  return v128.any_true(invalid) ? NaN : <f64>result;
}

function sumRows(out: usize, values: usize, height: usize, width: usize): void {
  for (let i: usize = 0; i < height; i++) store<Real>(out + i * SIZE, <Real>total(values + i * width * SIZE, width));
}

function sumColumns(totals: usize, values: usize, height: usize, width: usize): void {
  for (let i: usize = 0; i < height; i++) addToTotals(totals, values + i * width * SIZE, width);
}

/**
 * Runs the instructions from `code` to `end` on chunks of at most `chunk` cells. `spare` has room for one chunk, and
 * `totals` for a float64 per column if the result is their sums.
 */
export function runChain(
  result: Result, out: usize, code: usize, end: usize, rows: usize, columns: usize,
  chunk: usize, spare: usize, totals: usize,
): f64 {
  let answer: f64 = result == Result.Largest ? -Infinity : 0;
  if (result == Result.Columns) memory.fill(totals, 0, columns * 8);
  if (columns == 0) {
    if (result == Result.Rows) memory.fill(out, 0, rows * SIZE);
    return answer;
  }
  const chunkRows = max<usize>(1, chunk / columns);
  for (let row: usize = 0; row < rows; row += chunkRows) {
    const height = min(chunkRows, rows - row);
    for (let column: usize = 0; column < columns; column += chunk) {
      const width = min(chunk, columns - column);
      const target = result == Result.Cells ? out + (row * columns + column) * SIZE : spare;
      const values = runChunk(code, end, target, row, column, height, width, columns);
      if (result == Result.Cells) {
        if (values != target) copy(target, values, height * width * SIZE);
      } else if (result == Result.Total) answer += total(values, height * width);
      else if (result == Result.Largest) answer = max(answer, largest(values, height * width));
      else if (result == Result.Columns) sumColumns(totals + column * 8, values, height, width);
      else if (width == columns) sumRows(out + row * SIZE, values, height, width);
      else {
        answer = (column == 0 ? 0 : answer) + total(values, width);
        store<Real>(out + row * SIZE, <Real>answer);
      }
    }
  }
  if (result == Result.Columns) storeTotals(out, totals, columns);
  return answer;
}
