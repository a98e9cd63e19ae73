// A chain in the form that assembly/chain.ts interprets.

import { spareBytes } from '../kernels/module.js';
import { type Chain, type Instruction, opcodes } from '../kernels/operations.js';
import type { Buffer, ChainCall } from './engine.js';

const operationCodes = Object.fromEntries(opcodes.map((name, code) => [name, code])) as Record<
  (typeof opcodes)[number],
  number
>;

/** In the order of `Result` in assembly/chain.ts. */
export const resultCodes = { cells: 0, total: 1, largest: 2, rows: 3, columns: 4 };

export const chunkBytes = 2048;
export const slotBytes = chunkBytes + spareBytes;
export const instructionBytes = 32;

interface Step {
  /** That of 'full' stands for any input, until the call shows its shape. */
  readonly code: number;
  /** The positions of the operands, or twice the index of the input or the scalar. */
  readonly a: number;
  readonly b: number;
  readonly slot: number;
}

export interface ChainCode {
  readonly steps: readonly Step[];
  /** The room that its slots and its instructions need, in that order. */
  readonly slotsBytes: number;
  readonly bytes: number;
}

const operandsOf = (instruction: Instruction): number[] =>
  'index' in instruction ? [] : [instruction.a, 'b' in instruction ? instruction.b : instruction.a];

/** A value's slot is used again after its last reader. Leaves keep theirs, as they are filled once for all chunks. */
function assignSlots(chain: Chain): ChainCode {
  const lastReader: number[] = [];
  chain.forEach((instruction, position) => {
    for (const operand of operandsOf(instruction)) lastReader[operand] = position;
  });
  const steps: Step[] = [];
  const free: number[] = [];
  let slots = 0;
  chain.forEach((instruction, position) => {
    const code = operationCodes[instruction.op === 'input' ? 'full' : instruction.op];
    if ('index' in instruction) {
      steps.push({ code, a: instruction.index, b: instruction.index, slot: slots++ });
      return;
    }
    const [a, b] = operandsOf(instruction);
    steps.push({ code, a, b, slot: free.pop() ?? slots++ });
    for (const operand of new Set([a, b])) {
      if (lastReader[operand] === position && !('index' in chain[operand])) free.push(steps[operand].slot);
    }
  });
  return { steps, slotsBytes: slots * slotBytes, bytes: slots * slotBytes + steps.length * instructionBytes };
}

const encoded = new WeakMap<Chain, ChainCode>();

export function encodeChain(chain: Chain): ChainCode {
  let code = encoded.get(chain);
  if (!code) {
    code = assignSlots(chain);
    encoded.set(chain, code);
  }
  return code;
}

function inputCode(input: Buffer, grid: ChainCall): number {
  const cells = input.rows * input.columns;
  if (cells === grid.rows * grid.columns) return operationCodes.full;
  if (cells === 1) return operationCodes.single;
  return input.rows === 1 ? operationCodes.row : operationCodes.column;
}

/** Lays out one call from address `at`, and tells whether it broadcasts a row or a column. */
export function writeChain(
  memory: { readonly words: Uint32Array; readonly doubles: Float64Array },
  at: number,
  { steps, slotsBytes }: ChainCode,
  call: ChainCall,
): boolean {
  const { words, doubles } = memory;
  const first = at + slotsBytes;
  let broadcasts = false;
  for (let position = 0; position < steps.length; position++) {
    const { code, a, b, slot } = steps[position];
    const word = (first + position * instructionBytes) >>> 2;
    words[word] = code;
    words[word + 3] = at + slot * slotBytes;
    if (code === operationCodes.scalar) doubles[(word >>> 1) + 3] = call.scalars[a];
    else if (code === operationCodes.full) {
      const input = call.inputs[a] as Buffer & { readonly address: number };
      const kind = inputCode(input, call);
      broadcasts ||= kind === operationCodes.row || kind === operationCodes.column;
      words[word] = kind;
      doubles[(word >>> 1) + 3] = input.address;
    } else {
      words[word + 1] = first + a * instructionBytes;
      words[word + 2] = first + b * instructionBytes;
    }
  }
  return broadcasts;
}
