// How the functions in a step are written. `glossary.ts` says what they mean.

import type { routines } from '../../../core/compiler/algorithm/routines/index.js';
import { constantValue } from '../../../core/compiler/language/algebra/index.js';
import { sameDims } from '../../../core/compiler/language/dimensions.js';
import { isScalar, isZero, type Node, type NodeOf } from '../../../core/compiler/language/node.js';
import { latex, latexText, showExponent } from '../../../core/compiler/language/print/notation.js';
import { CLOSED, ENTRYWISE, POSTFIX, type Printed } from '../../../core/compiler/language/print/print.js';
import type { Symbols } from './symbols.js';

/** Prints a node, in brackets if it binds less tightly than `least`. */
export type Show = (node: Node, least?: number) => string;

/** name, with a lower and an upper index if they are given, applied to its arguments. */
export function applied(name: string, args: readonly string[], below?: unknown, above?: unknown): Printed {
  const index = (sign: string, value: unknown): string =>
    value === undefined ? '' : `${sign}{${/^(rows|columns|all)$/.test(`${value}`) ? latexText(`${value}`) : value}}`;
  return [`\\operatorname{${name}}${index('_', below)}${index('^', above)}(${args.join(', ')})`, CLOSED];
}

const interval = (lower: number, upper: number): string =>
  `${lower === -Infinity ? '(' : '['}${latex.number(lower)}, ${latex.number(upper)}${upper === Infinity ? ')' : ']'}`;

/** The arguments V, G, B, S and one more of a sweep, without those at the end that have their default. */
function sweepArguments([start, gram, linear, diagonal, last, ...weighted]: readonly Node[], show: Show, unset = 0) {
  const grams = weighted.flatMap((weights, at) =>
    at % 2 === 0 ? applied('grams', [show(weights), show(weighted[at + 1])])[0] : [],
  );
  const tail = constantValue(last) !== unset ? [diagonal, last] : isZero(diagonal) ? [] : [diagonal];
  const own = isZero(gram) && grams.length > 0 ? [] : [show(gram)];
  return [show(start), [...own, ...grams].join(' + '), ...[linear, ...tail].map((arg) => show(arg))];
}

export const printSweep = ({ args, lower, upper, sweeps }: NodeOf<'sweep'>, show: Show): Printed =>
  applied('sweep', sweepArguments(args, show), interval(lower, upper), sweeps);

type RoutinePrinter = (node: NodeOf<'call'>, attributes: readonly unknown[], show: Show, symbols: Symbols) => Printed;

const ofFirst =
  (name: string): RoutinePrinter =>
  ({ args }, _, show) =>
    applied(name, [show(args[0])]);
const spectralNorm: RoutinePrinter = ({ args }, _, show) => [`\\lVert ${show(args[0])}\\rVert_2`, POSTFIX];

const routinePrinters: Record<keyof typeof routines, RoutinePrinter> = {
  project: ({ args, dims }, [constraints], show, symbols) => {
    const owner = symbols.variables.find((own) => own.constraints === constraints && sameDims(own.dims, dims));
    return owner?.constraints.every(({ traits }) => traits.orthonormal)
      ? applied('polar', [show(args[0])])
      : applied('proj', [show(args[0])], owner && symbols.of(owner));
  },
  sumToOne: ({ args: [point, negative, positive, , varying] }, [, fixed], show, symbols) => {
    const nu = symbols.letter('\\nu');
    const ratio = `(${show(negative)} + ${nu}^{+}) \\oslash (${show(positive)} + ${nu}^{-})`;
    const exponent = varying ? show(varying) : showExponent(fixed as number);
    return [`${show(point, POSTFIX)} \\odot ${fixed === 1 ? ratio : `(${ratio})^{\\odot ${exponent}}`}`, ENTRYWISE];
  },
  exclusiveThreshold: ({ args }, [axis, exponent], show) =>
    applied(
      'exclusive',
      args.map((arg) => show(arg)),
      axis,
      showExponent(exponent as number),
    ),
  maxima: ({ args }, [axis], show) => applied(axis === 'rows' ? 'rowMax' : 'columnMax', [show(args[0])]),
  weights: ({ args }, [axis, order], show) => applied('weights', [show(args[0])], axis, showExponent(order as number)),
  pinv: ({ args }, _, show) => [`${show(args[0], CLOSED)}^{\\dagger}`, POSTFIX],
  eigenvectors: ofFirst('eigenvectors'),
  eigenvalues: ofFirst('eigenvalues'),
  smallestEigenvectors: ({ args, dims }, _, show, symbols) =>
    applied('eig', [show(args[0])], symbols.dimension(dims[1])),
  λmax: spectralNorm,
  norm: spectralNorm,
  rowSweep: ({ args }, [lower, upper, sumsToOne, sweeps], show) =>
    sumsToOne
      ? applied('pairSweep', sweepArguments(args, show), undefined, sweeps)
      : applied('sweep', sweepArguments(args, show), interval(lower as number, upper as number), sweeps),
  columnSweep: ({ args }, [shape, sweeps], show) =>
    applied('columnSweep', sweepArguments(args, show, 1), latexText(`${shape}`.replace('S', ' s')), sweeps),
};

/** A routine of the compiler, or the gradient or the proximal map of a numeric atom. */
export function printCall(node: NodeOf<'call'>, show: Show, symbols: Symbols): Printed {
  const { name, attributes } = node.routine;
  if (attributes) return routinePrinters[name as keyof typeof routinePrinters](node, attributes, show, symbols);
  const args = node.args.map((arg) => show(arg));
  const [, rule, atom] = /^(∇|prox )?(.*)$/s.exec(name) as string[];
  return applied(rule === '∇' ? 'grad' : rule ? 'prox' : 'value', args, latexText(atom));
}

/** The abbreviations that need more than their name. `abbreviation` in the language makes them. */
export function printAbbreviation({ rules, args }: NodeOf<'atom'>, show: Show): Printed | undefined {
  const [first, second, third] = args;
  if (rules.name === 'floored') return applied('max', [show(first), '\\varepsilon']);
  if (rules.name === 'fix') return applied('fix', [show(first), show(second), show(third)]);
  if (rules.name !== 'shrink') return undefined;
  const axis = isScalar(third) ? 'all' : third.dims[1] === '1' ? 'rows' : 'columns';
  return applied('shrink', [show(first), show(second)], axis);
}
