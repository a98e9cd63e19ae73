import { operations } from '../../../numeric/kernels/operations.js';
import { baseOf, bodyOf, constantValue, power, scale, termOf, transpose } from '../algebra/index.js';
import { UNIT } from '../dimensions.js';
import { dispatch, forKinds, isIdentity, isScalar, isZero, type Node, type NodeOf, type Rules } from '../node.js';
import { foldViews } from './fold-views.js';
import { type Notation, plain } from './notation.js';

/** How tightly a piece of text binds. */
export const [SUM, ENTRYWISE, PRODUCT, POSTFIX, CLOSED] = [0, 1, 2, 3, 4];
export type Printed = readonly [text: string, binding: number];

export interface Printer {
  readonly notation: Notation;
  /** Nodes that are written as a name, which is explained elsewhere. */
  readonly aliases?: ReadonlyMap<Node, string>;
  /** Has the say on every node, and may leave it to `usual`. Sums over views are then written out. */
  readonly override?: (node: Node, usual: () => Printed) => Printed;
}

export function printed(node: Node, printer: Printer): Printed {
  if (printer.override) return printer.override(node, () => dispatch(rules, node, printer));
  const alias = printer.aliases?.get(node);
  return alias === undefined ? dispatch(rules, node, printer) : [printer.notation.name(alias), CLOSED];
}

const bound = ([text, binding]: Printed, least: number, printer: Printer): string =>
  binding < least ? printer.notation.group(text) : text;
export const at = (node: Node, least: number, printer: Printer): string =>
  bound(printed(node, printer), least, printer);
const printArgs = (node: Node, printer: Printer): string[] => node.args.map((arg) => print(arg, printer));
const applied = (name: string, node: Node, printer: Printer): Printed => [
  printer.notation.apply(name, printArgs(node, printer)),
  CLOSED,
];
const named = (node: { name: string }, { notation }: Printer): Printed => [notation.name(node.name), CLOSED];

const powersOf = ({ notation }: Printer, node: Node) => (!isScalar(node) && notation.entrywise) || notation;

function quotient(numerator: Printed, denominator: Printed, printer: Printer, divisors: readonly Node[]): Printed {
  const stacked = printer.notation.fraction?.(numerator[0], denominator[0]);
  if (stacked) return [stacked, POSTFIX];
  const over = (!divisors.every(isScalar) && printer.notation.entrywise?.over) || '/';
  return [`${bound(numerator, POSTFIX, printer)} ${over} ${bound(denominator, POSTFIX, printer)}`, ENTRYWISE];
}

/** Number, scalars and the entrywise product of matrices, side by side. */
function juxtaposed(coefficient: number, factors: readonly Node[], printer: Printer): Printed {
  const { notation } = printer;
  if (factors.length === 0) return [notation.number(coefficient), CLOSED];
  if (coefficient === 1 && factors.length === 1) return printed(factors[0], printer);
  const matrices = factors.filter((factor) => !isScalar(factor));
  const parts = factors
    .filter(isScalar)
    .map((factor) => at(factor, POSTFIX, printer))
    .sort((a, b) => a.length - b.length);
  if (coefficient !== 1) parts.unshift(notation.number(coefficient));
  const product = matrices.map((factor) => at(factor, matrices.length > 1 ? POSTFIX : PRODUCT, printer));
  if (product.length > 0) parts.push(product.join(` ${notation.hadamard} `));
  return [parts.join(notation.space), product.length > 1 ? ENTRYWISE : PRODUCT];
}

function printMultiply(node: NodeOf<'multiply'>, printer: Printer): Printed {
  if (node.coefficient < 0) return [`${printer.notation.minus}${at(scale(-1, node), ENTRYWISE, printer)}`, SUM];
  const factors = node.args.filter((arg) => arg.kind !== 'ones');
  const above = factors.filter((factor) => baseOf(factor)[1] > 0);
  const below = factors.filter((factor) => baseOf(factor)[1] < 0).map((factor) => power(factor, -1));
  const numerator = juxtaposed(node.coefficient, above, printer);
  return below.length === 0 ? numerator : quotient(numerator, juxtaposed(1, below, printer), printer, below);
}

function printAdd(node: Node, printer: Printer): Printed {
  const { minus, latex } = printer.notation;
  const signed = node.args.map((term) =>
    termOf(term).coefficient < 0 ? `-${at(scale(-1, term), ENTRYWISE, printer)}` : `+${at(term, ENTRYWISE, printer)}`,
  );
  const folded = printer.override ? signed.map((text) => ({ text, views: 1 })) : foldViews(signed, latex);
  const terms = folded.map(({ text, views }) => ({
    isNegative: text[0] === '-',
    text: `${views === 1 ? '' : latex ? `\\sum_{v=1}^{${views}} ` : 'Σᵥ '}${text.slice(1)}`,
  }));
  const lead = terms.find(({ isNegative }) => !isNegative) ?? terms[0];
  const tail = terms
    .filter((term) => term !== lead)
    .map(({ isNegative, text }) => ` ${isNegative ? minus : '+'} ${text}`);
  return [`${lead.isNegative ? minus : ''}${lead.text}${tail.join('')}`, SUM];
}

function printChain(node: Node, printer: Printer): Printed {
  const { notation } = printer;
  const chain = node.args;
  const ends = [chain[0], chain[chain.length - 1]];
  const picker = isScalar(node) && chain.length === 2 ? chain.find((factor) => factor.kind === 'shift') : undefined;
  if (picker?.kind === 'shift') {
    // One entry of a vector, counting from 1 as the names of views do.
    const vector = chain[0] === picker ? chain[1] : transpose(chain[0]);
    const [base, exponent] = baseOf(vector);
    const entry = `${at(base, CLOSED, printer)}[${Math.abs(picker.offset) + 1}]`;
    return [exponent === 1 ? entry : notation.power(entry, exponent), POSTFIX];
  }
  const parts: Printed[] = [];
  const isSum =
    isScalar(node) &&
    ends.some((end) => end.kind === 'ones') &&
    (chain.length === 2 || ends.every((end) => end.kind === 'ones'));
  if (isSum && chain.every((factor) => factor.kind === 'ones')) return [notation.name(chain[0].dims[1]), CLOSED];
  chain.forEach((factor, index) => {
    const isEnd = index === 0 || index === chain.length - 1;
    const previous = chain[index - 1];
    // A column of ones times a row of ones is one matrix of ones.
    if (factor.kind === 'ones' && ((isSum && isEnd) || (previous?.kind === 'ones' && previous.dims[1] === UNIT)))
      return;
    parts.push(printed(factor, printer));
  });
  const product =
    parts.length === 1 ? parts[0][0] : parts.map((part) => bound(part, POSTFIX, printer)).join(notation.space);
  return isSum ? [notation.apply('sum', [product]), CLOSED] : [product, PRODUCT];
}

function printEntrywise(node: NodeOf<'entrywise'>, printer: Printer): Printed {
  const { notation } = printer;
  const [a, b] = node.args;
  if (node.operation === 'abs') return [notation.bars(print(a, printer)), CLOSED];
  if (node.operation === 'divide')
    return constantValue(b) === 1
      ? printed(a, printer)
      : quotient(printed(a, printer), printed(b, printer), printer, [b]);
  if (node.operation === 'multiply')
    return [`${at(a, POSTFIX, printer)} ${notation.hadamard} ${at(b, ENTRYWISE, printer)}`, ENTRYWISE];
  if (node.operation === 'power')
    return [powersOf(printer, node).raised(at(a, CLOSED, printer), at(b, CLOSED, printer)), POSTFIX];
  if (node.operation === 'greater') return [`[${print(a, printer)} > ${print(b, printer)}]`, CLOSED];
  if (node.operation === 'log1p') return [notation.apply('log', [`1 + ${print(a, printer)}`]), CLOSED];
  if (node.operation === 'maximum' && isZero(b) && a.kind !== 'add' && bodyOf(a).kind !== 'add') {
    const isNegated = termOf(a).coefficient < 0;
    return [notation.superscript(at(isNegated ? scale(-1, a) : a, CLOSED, printer), isNegated ? '-' : '+'), POSTFIX];
  }
  const flat = (at: Node): Node[] =>
    at.kind === 'entrywise' && at.operation === node.operation ? at.args.flatMap(flat) : [at];
  const args = node.operation === 'maximum' && isScalar(node) ? flat(node) : node.args;
  const texts = args.map((arg) => print(arg, printer));
  return [notation.apply(operations[node.operation].shortName ?? node.operation, texts), CLOSED];
}

const rules: Rules<Printed, [Printer]> = {
  ...forKinds(['data', 'variable', 'parameter', 'state', 'frozen'], named),
  ones: (node, { notation }) => [node.dims[0] === UNIT ? notation.transposed(notation.ones) : notation.ones, POSTFIX],
  shift: (node, { notation }) => {
    if (isIdentity(node)) return ['I', CLOSED];
    if (node.dims[1] === UNIT) return [notation.name(`e${1 - node.offset}`), CLOSED];
    // pick(3) takes the entries from position 3 on, and its transpose puts them back.
    const picks =
      node.offset > 0 || (node.offset === 0 && (node.dims[0] === UNIT || node.dims[0].length > node.dims[1].length));
    const shown = notation.apply('pick', [String(Math.abs(node.offset))]);
    return [picks ? shown : notation.transposed(shown), POSTFIX];
  },
  observed: (node, printer) => applied('observed', node, printer),
  add: printAdd,
  multiply: printMultiply,
  matmul: printChain,
  transpose: (node, printer) => [printer.notation.transposed(at(node.args[0], CLOSED, printer)), POSTFIX],
  diag: (node, printer) => applied('diag', node, printer),
  power: (node, printer) => {
    if (node.exponent < 0) return quotient(['1', CLOSED], printed(power(node, -1), printer), printer, [node]);
    if (node.exponent === 0.5 && !printer.notation.entrywise)
      return [printer.notation.root(print(node.args[0], printer)), CLOSED];
    return [powersOf(printer, node).power(at(node.args[0], CLOSED, printer), node.exponent), POSTFIX];
  },
  entrywise: printEntrywise,
  largest: (node, printer) => applied('max', node, printer),
  distances: (node, printer) => applied('squaredDistances', node, printer),
  kronecker: (node, printer) => [
    node.args.map((arg) => at(arg, POSTFIX, printer)).join(` ${printer.notation.kronecker} `),
    ENTRYWISE,
  ],
  reshape: (node, printer) => applied(node.swap ? 'rearrange' : 'reshape', node, printer),
  sweep: (node, printer) => [
    printer.notation.apply(
      'sweep',
      printArgs(node, printer).slice(0, Math.max(3, 1 + node.args.findLastIndex((arg) => !isZero(arg)))),
    ),
    CLOSED,
  ],
  atom: (node, printer) =>
    node.rules.name === ''
      ? printed(node.args[0], printer)
      : [node.rules.print(printArgs(node, printer), printer.notation.latex), CLOSED],
  call: (node, printer) => {
    const own = node.routine.print?.(printArgs(node, printer), printer.notation.latex);
    return own === undefined ? applied(node.routine.name, node, printer) : [own, CLOSED];
  },
};

export function print(node: Node, printer: Printer): string {
  return printed(node, printer)[0];
}

/** A node as a message shows it. */
export const show = (node: Node): string => print(node, { notation: plain });
