// One symbol for each thing, and none for two.

import { EPSILON, NEGLIGIBLE, TINY } from '../../../core/compiler/language/algebra/index.js';
import { isLeaf, type Node, type NodeOf, type Variable } from '../../../core/compiler/language/node.js';
import { latex } from '../../../core/compiler/language/print/notation.js';
import { dimensionNames } from '../../../core/compiler/language/problem.js';
import { type Algorithm, stepsOf } from '../../compile/algorithm.js';
import { DAMPING, MOMENTUM, previousOf, startOf } from '../../solvers/step.js';
import { portable, widthOf } from './layout.js';

const WIDEST_NAME = 60;

/** The letter for a name that cannot stand in a formula. */
const standIns = { data: 'A', variable: 'V', parameter: 'c', dimension: 'd' };

/** `{H}_{1}` as `H_{1}`. */
export const withoutBraces = (text: string): string =>
  text.replace(/(?<![a-zA-Z}^_])\{([A-Za-z]|\\[a-zA-Z]+)\}(?=[_^])/g, '$1');

export class Symbols {
  /** The variables of the problem, and those that ADMM adds. */
  readonly variables: readonly Variable[];
  /** The user's names whose symbols do not spell them. */
  readonly renamed = new Set<string>();
  /** What stands between two factors. Words need a gap. */
  readonly space: string;
  readonly #ofNames = new Map<string, string>();
  readonly #ofNodes = new Map<Node, string>();
  readonly #taken = new Set<string>();
  readonly #counts = new Map<string, number>();

  constructor(algorithm: Algorithm) {
    const { leaves, roots, variables } = algorithm.problem;
    const dimensions = dimensionNames([...leaves, ...roots]).map((name) => ({ name, kind: 'dimension' }) as const);
    const named = [...leaves, ...dimensions].map(({ name, kind }) => {
      const symbol = latex.name(name);
      const isPlain = /^\p{L}[\p{L}\p{M}\d_ ]*$/u.test(name) && !/\?|U\+/.test(portable(symbol));
      return { name, kind, symbol: isPlain && widthOf(symbol) <= WIDEST_NAME ? symbol : undefined };
    });
    for (const { name, kind, symbol } of named.sort((a, b) => Number(!a.symbol) - Number(!b.symbol))) {
      const claimed = symbol ? this.#claim(symbol) : this.numbered(standIns[kind]);
      if (!symbol || claimed.endsWith("'")) this.renamed.add(name);
      this.#ofNames.set(name, claimed);
    }
    this.space = [...this.#taken].some((symbol) => symbol.includes('\\text')) ? '\\, ' : ' ';
    const steps = stepsOf(algorithm).flatMap((step) =>
      step.argument.kind === 'splitting' ? step.argument.steps : step,
    );
    this.variables = [...new Set([...variables, ...steps.map(({ variable }) => variable)])];
    for (const added of this.variables.slice(variables.length)) {
      // ADMM names a copy and a splitting variable after the block's own, whose name may be any text.
      const symbol = latex.name(added.name);
      const isPlain = /^[\p{L}\p{M}\d_]{1,8}$/u.test(added.name) && !/\?|U\+/.test(portable(symbol));
      this.#ofNodes.set(added, isPlain ? this.#claim(symbol) : this.numbered('Z'));
    }
  }

  #claim(wanted: string): string {
    let symbol = wanted;
    while (this.#taken.has(symbol)) symbol += "'";
    this.#taken.add(symbol);
    return symbol;
  }

  /** T₁, T₂, …, past those that are taken. */
  numbered(name: string): string {
    const count = (this.#counts.get(name) ?? 0) + 1;
    this.#counts.set(name, count);
    const symbol = latex.name(`${name}${count}`);
    return this.#taken.has(symbol) ? this.numbered(name) : this.#claim(symbol);
  }

  /** A letter that the text introduces where it uses it. If the user has it too, it takes another shape. */
  letter(wanted: string): string {
    if (![...this.#ofNames.values()].includes(wanted)) return wanted;
    return `\\${wanted.length > 1 ? 'check' : 'mathsf'}{${wanted}}`;
  }

  dimension(dimension: string): string {
    const factors = dimension.split('*').map((factor) => {
      const name = factor.replace(/(-1)+$/, '');
      const [symbol, less] = [this.#ofNames.get(name) ?? name, (factor.length - name.length) / 2];
      return less > 0 ? `(${symbol} - ${less})` : symbol;
    });
    return factors.join(factors.some((factor) => /^\d/.test(factor)) ? ' \\cdot ' : this.space);
  }

  shape({ dims }: Node): string {
    return dims.map((dimension) => this.dimension(dimension)).join(' \\times ');
  }

  /** The symbol of a leaf or a slot. Any other node gets one that is numbered after `name`. */
  of(node: Node, name = 'T'): string {
    const known = this.#ofNodes.get(node) ?? (isLeaf(node) ? this.#ofNames.get(node.name) : undefined);
    const symbol = known ?? (node.kind === 'state' ? this.#ofSlot(node) : this.numbered(name));
    this.#ofNodes.set(node, symbol);
    return symbol;
  }

  #ofSlot(slot: NodeOf<'state'>): string {
    if ([EPSILON, NEGLIGIBLE, TINY].includes(slot)) return '\\varepsilon';
    if (slot === MOMENTUM || slot === DAMPING) return this.letter(slot === MOMENTUM ? '\\xi' : '\\theta');
    if (slot.owner === 'argument') return this.letter(slot.name);
    const owner = this.variables.findLast(({ name }) => name === slot.owner);
    if (!owner) return this.numbered(slot.name.replace(/\d+$/, ''));
    const own = this.of(owner);
    if (slot === previousOf(owner)) return `${own}^{\\mathrm{prev}}`;
    // L with an index is a Laplacian.
    if (slot !== startOf(owner))
      return this.#claim(`{${slot.name === 'L' ? '\\ell' : latex.name(slot.name)}}_{${own}}`);
    const [, head, index = ''] = /^\{?([A-Za-z]|\\[a-zA-Z]+)\}?(_.*)?$/.exec(own) ?? [];
    const isBarTaken = [...this.#ofNames.values()].some((symbol) => symbol.includes('\\overline'));
    return `\\${isBarTaken ? 'breve' : head ? 'bar' : 'overline'}{${head ?? own}}${index}`;
  }
}
