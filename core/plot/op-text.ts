import { shorten, showNumber } from '../base/markup.js';
import { text } from '../compiler/language/print/notation.js';
import { print } from '../compiler/language/print/print.js';
import type { Fused, Op } from '../compiler/lower/ops.js';
import { type OperationName, operations } from '../numeric/kernels/operations.js';

/** Text with how tightly it binds: 0 a sum, 1 a product, 2 a name or a call. */
export type Phrase = readonly [text: string, binding: number];

/** A value that a chain uses twice is written twice, so the text is cut before it can double at each step. */
const LONGEST = 200;

const bound = ([words, binding]: Phrase, least: number): string => (binding < least ? `(${words})` : words);
const call = (name: string, args: readonly Phrase[]): Phrase => [
  `${name}(${args.map(([words]) => words).join(', ')})`,
  2,
];
const transposed = (phrase: Phrase): Phrase => [
  phrase[0].endsWith('ᵀ') ? phrase[0].slice(0, -1) : `${bound(phrase, 2)}ᵀ`,
  2,
];
const product = (a: Phrase, b: Phrase): Phrase => [`${bound(a, 2)} ${bound(b, 2)}`, 1];

function cellPhrase(operation: OperationName, args: readonly Phrase[]): Phrase {
  const [a, b] = args;
  const { infix, shortName = operation } = operations[operation];
  if (!infix) return [shorten(call(shortName, args)[0], LONGEST), 2];
  if (operation === 'multiply' && a[0] === b[0]) return [`${bound(a, 2)}²`, 1];
  const [sign, left, right] = infix;
  const words = shorten(`${bound(a, left)}${sign}${bound(b, right)}`, LONGEST);
  return operation === 'greater' ? [`[${words}]`, 2] : [words, left];
}

function chainPhrase({ chain, matrices }: Fused, inputs: readonly Phrase[]): Phrase {
  const values: Phrase[] = [];
  for (const link of chain) {
    if (link.op === 'input' || link.op === 'scalar')
      values.push(inputs[link.index + (link.op === 'scalar' ? matrices : 0)]);
    else values.push(cellPhrase(link.op, 'b' in link ? [values[link.a], values[link.b]] : [values[link.a]]));
  }
  return values[values.length - 1];
}

const reductions = { total: 'sum', largest: 'max', rows: 'rowSums', columns: 'columnSums' };

/** What an op computes, given what its inputs are called. */
export function phraseOf(op: Op, inputs: readonly Phrase[]): Phrase {
  const [a, b, c] = inputs;
  switch (op.kind) {
    case 'slot':
    case 'stored':
      return [print(op.source, { notation: text }), 2];
    case 'number':
      return [showNumber(op.value), op.value < 0 ? 1 : 2];
    case 'cell':
      return cellPhrase(op.operation, inputs);
    case 'map':
      return chainPhrase(op.fused, inputs);
    case 'reduce':
      return call(reductions[op.reduction], [chainPhrase(op.fused, inputs)]);
    case 'product':
      return product(op.form === 'atb' ? transposed(a) : a, op.form === 'abt' ? transposed(b) : b);
    case 'sparseProduct':
      return product(a, b);
    case 'sampledProduct':
      return op.measure === 'dot' ? product(a, transposed(b)) : call('squaredDistances', inputs);
    case 'quotientProduct':
      return product(cellPhrase('divide', [a, product(b, transposed(c))]), c);
    case 'transpose':
      return transposed(a);
    case 'rowSweep':
    case 'sweep':
      return call(
        'sweep',
        inputs.slice(0, Math.max(3, 1 + inputs.slice(0, 5).findLastIndex(([words]) => words !== '0'))),
      );
    case 'columnSweep':
    case 'rowGrams':
    case 'sparseRowGrams':
    case 'project':
    case 'reshape':
    case 'gather':
    case 'scatter':
      return call(op.kind, inputs);
    case 'call':
      return call(op.routine.name, inputs);
  }
}
