// Nodes in the notation of a paper: what acts entry by entry is marked, constants have their sizes, and all is set in
// one line, which can be broken anywhere.

import { summands } from '../../../core/base/latex-lines.js';
import {
  constantValue,
  multiply,
  ones,
  scaleOf,
  termOf,
  transpose,
} from '../../../core/compiler/language/algebra/index.js';
import { UNIT } from '../../../core/compiler/language/dimensions.js';
import {
  descendants,
  forKinds,
  isIdentity,
  isScalar,
  isZero,
  type Node,
  type NodeOf,
  type Rules,
} from '../../../core/compiler/language/node.js';
import { latex, type Notation, showExponent } from '../../../core/compiler/language/print/notation.js';
import { CLOSED, ENTRYWISE, POSTFIX, PRODUCT, type Printed, SUM } from '../../../core/compiler/language/print/print.js';
import { operators } from './glossary.js';
import { withPlainDelimiters } from './layout.js';
import { applied, printAbbreviation, printCall, printSweep, type Show } from './operators.js';
import type { Symbols } from './symbols.js';

export const paper: Notation = {
  ...latex,
  group: (inner) => `(${inner})`,
  transposed: (inner) => `${inner}^\\top`,
  power: (base, exponent) => `${base}^{${showExponent(exponent)}}`,
  raised: (base, exponent) => `${base}^{${exponent}}`,
  superscript: (inner, sign) => `${inner}^{${sign}}`,
  fraction: undefined,
  entrywise: {
    power: (base, exponent) => `${base}^{\\odot ${showExponent(exponent)}}`,
    raised: (base, exponent) => `${base}^{\\odot ${exponent}}`,
    over: '\\oslash',
  },
};

export interface Context {
  readonly symbols: Symbols;
  readonly show: Show;
  readonly printed: (node: Node) => Printed;
  /** Hears of the atoms that stand under their own sign, and so need a definition. */
  readonly onAtom: (node: NodeOf<'atom'>) => void;
}

/** A safeguard that prints as its first argument. */
export const isSilent = (node: Node): boolean => node.kind === 'atom' && node.rules.name === '';

/** Abbreviations and stable forms are the compiler's own. */
const isInternal = ({ rules }: NodeOf<'atom'>): boolean => rules.shown !== undefined || rules.sealed === true;

/** The sign of an atom would hide its weights and the mask of missing data. One that only applies another needs no sign. */
function isWrittenOut({ rules, args }: NodeOf<'atom'>): boolean {
  // The trace with a Laplacian is the smoothness only of a graph that is symmetric.
  if (rules.name === 'smoothness' && args.length === 2 && transpose(args[1]) !== args[1]) return !rules.numeric;
  const hasWeights = rules.template.some((entry) => JSON.stringify(entry)?.match(/"options":.*"arg"/));
  const masksIn = (nodes: readonly Node[]): Node[] => descendants(nodes).filter(({ kind }) => kind === 'observed');
  const bodies = descendants([rules.body(args)], (at) => (at.kind === 'atom' ? [at.rules.body(at.args)] : at.args));
  return (
    !rules.numeric && (rules.body(args).kind === 'atom' || hasWeights || masksIn(bodies).length > masksIn(args).length)
  );
}

function printAtom(node: NodeOf<'atom'>, { show, printed, onAtom }: Context): Printed | undefined {
  const { rules, args } = node;
  if (isInternal(node)) return printAbbreviation(node, show);
  if (isWrittenOut(node)) return printed(rules.body(args));
  onAtom(node);
  // An atom that transposes its argument knows a transpose by the braces of the plain notation.
  const shown = args.map((arg) => (arg.kind === 'transpose' ? `{${show(arg.args[0], CLOSED)}}^\\top` : show(arg)));
  const text = rules.print(shown, true);
  const isTaken = Object.hasOwn(operators, rules.name) && text.startsWith(`\\operatorname{${rules.name}}`);
  const own = withPlainDelimiters(isTaken ? text.replace('operatorname', 'mathsf') : text);
  const isOneFactor = /^\\(operatorname|text|mathsf)\{[^}]*\}\(.*\)$/.test(own);
  return [own, summands(text).length > 1 ? SUM : isOneFactor ? CLOSED : POSTFIX];
}

function printChain(node: Node, { symbols, show }: Context): Printed | undefined {
  const chain = node.args;
  if (!isScalar(node)) return [chain.map((factor) => show(factor, POSTFIX)).join(symbols.space), PRODUCT];
  const inner = chain.filter(({ kind }) => kind !== 'ones');
  if (inner.length === 0)
    return [symbols.dimension(chain[0].dims[1]), chain[0].dims[1].includes('*') ? PRODUCT : CLOSED];
  if (chain.length !== 3 || inner.length !== 1 || inner[0] !== chain[1]) return undefined;
  const [cells] = inner;
  if (cells.kind === 'power' && cells.exponent === 2) return [`\\lVert ${show(cells.args[0])}\\rVert_F^2`, POSTFIX];
  const factors = cells.kind === 'multiply' && cells.coefficient === 1 ? cells.args : [];
  const isDivisor = (factor: Node): boolean => factor.kind === 'power' && factor.exponent < 0;
  if (factors.length < 2 || factors.some(isDivisor)) return undefined;
  return [`\\langle ${show(factors[0])}, ${show(multiply(...factors.slice(1)))}\\rangle`, CLOSED];
}

function printMultiply(node: NodeOf<'multiply'>, { show }: Context): Printed | undefined {
  const { coefficient, matrices } = termOf(node);
  if (coefficient <= 0) return undefined;
  if (matrices.length === 1 && matrices[0].kind === 'ones')
    return [`${show(scaleOf(node), PRODUCT)} ${show(ones(node.dims))}`, PRODUCT];
  const number = constantValue(node) === undefined ? '' : latex.number(coefficient);
  return number.includes('\\cdot') ? [number, PRODUCT] : undefined;
}

/** Where a rule returns nothing, the node is printed as elsewhere. */
export const formulaRules: Rules<Printed | undefined, [Context]> = {
  ...forKinds(['add', 'transpose', 'diag', 'power', 'largest', 'frozen'], () => undefined),
  ...forKinds(['data', 'variable', 'parameter', 'state'], (node: Node, { symbols }: Context): Printed => {
    // The proof of a multiplicative rule keeps the identity in a slot.
    const symbol =
      node.kind === 'state' && node.owner === 'recipe'
        ? `\\mathbf{I}_{${symbols.dimension(node.dims[0])}}`
        : symbols.of(node);
    return [symbol, symbol.includes('^') ? POSTFIX : CLOSED];
  }),
  ones: (node, { symbols }) => {
    const [rows, columns] = node.dims.map((dimension) => symbols.dimension(dimension));
    if (node.dims[0] === UNIT) return [`\\mathbf{1}_{${columns}}^\\top`, POSTFIX];
    return [`\\mathbf{1}_{${node.dims[1] === UNIT ? rows : symbols.shape(node)}}`, CLOSED];
  },
  shift: (node, { symbols }) => {
    if (isIdentity(node)) return [`\\mathbf{I}_{${symbols.dimension(node.dims[0])}}`, CLOSED];
    return [`\\mathbf{J}_{${symbols.shape(node)}}^{(${node.offset})}`, POSTFIX];
  },
  observed: ({ args }, { show }) => [`\\mathbf{M}_{${show(args[0])}}`, CLOSED],
  multiply: printMultiply,
  matmul: printChain,
  entrywise: ({ operation, args: [a, b] }, { show, symbols }) => {
    if (operation !== 'multiply') return undefined;
    if (isScalar(a) || isScalar(b))
      return [
        (isScalar(a) ? [a, b] : [b, a])
          .map((factor) => show(factor, POSTFIX))
          .join(constantValue(b) === undefined ? symbols.space : ' \\cdot '),
        PRODUCT,
      ];
    const shown = isSilent(b) ? b.args[0] : b;
    const isQuotient = shown.kind === 'entrywise' && shown.operation === 'divide';
    return [`${show(a, POSTFIX)} \\odot ${show(b, isQuotient ? ENTRYWISE : POSTFIX)}`, ENTRYWISE];
  },
  distances: ({ args }, { show }) =>
    applied(
      'sqdist',
      args.map((arg) => (isZero(arg) ? `0 ${show(ones(arg.dims))}` : show(arg))),
    ),
  kronecker: ({ args }, { show }) => [args.map((arg) => show(arg, POSTFIX)).join(' \\otimes '), ENTRYWISE],
  reshape: (node, { show, symbols }) =>
    applied(
      'reshape',
      [show(node.args[0])],
      symbols.shape(node),
      node.swap?.map((own) => symbols.dimension(own)).join(', '),
    ),
  sweep: (node, { show }) => printSweep(node, show),
  atom: printAtom,
  call: (node, { show, symbols }) => printCall(node, show, symbols),
};
