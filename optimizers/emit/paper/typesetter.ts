import { substitute } from '../../../core/compiler/language/algebra/index.js';
import { dispatch, type Node, type NodeOf } from '../../../core/compiler/language/node.js';
import { at, CLOSED, type Printed, type Printer, printed, SUM } from '../../../core/compiler/language/print/print.js';
import type { Algorithm } from '../../compile/algorithm.js';
import { startOf } from '../../solvers/step.js';
import { formulaRules, isSilent, paper } from './formulas.js';
import { breakRows, LINE, widthOf, withPlainDelimiters } from './layout.js';
import { Symbols } from './symbols.js';

/** In a formula that does not fit a line, a sum or an argument gets a name from this width on, or from less if it recurs. */
const NAMED_FROM = { formula: 280, once: 125, recurring: 70 };

/** What a template takes. `false` and `undefined` leave nothing. */
export type Part = string | number | Node | false | undefined;

/** A symbol, and the formula that it stands for. */
export type Definition = readonly [symbol: string, formula: string];

/** Writes the formulas of one text, and keeps track of what they leave to be defined. */
export class Typesetter {
  readonly symbols: Symbols;
  /** The atoms that have been written under their own sign, and the solvers' slots. */
  readonly atoms = new Set<NodeOf<'atom'>>();
  readonly slots = new Set<NodeOf<'state'>>();
  #pending: Definition[] = [];
  readonly #definedWeights = new Set<string>();

  constructor(readonly algorithm: Algorithm) {
    this.symbols = new Symbols(algorithm);
  }

  /** Weights have one symbol, whether they are computed at a variable or at its value before the step. */
  #weights(node: NodeOf<'frozen'>): string {
    const starts = new Map(this.symbols.variables.map((variable) => [startOf(variable), variable]));
    return this.symbols.of(substitute(node, starts), node.name);
  }

  /** `finish` sees each part once it is printed, and may put a name in its place. */
  #print(roots: readonly Node[], finish: (node: Node, own: Printed, parent?: Node) => Printed): string {
    const parents: Node[] = [];
    const context = {
      symbols: this.symbols,
      show: (node: Node, least = SUM) => at(node, least, printer),
      printed: (node: Node) => printed(node, printer),
      onAtom: (node: NodeOf<'atom'>) => this.atoms.add(node),
    };
    const printer: Printer = {
      notation: { ...paper, space: this.symbols.space },
      override: (node, usual) => {
        if (isSilent(node)) return usual();
        if (node.kind === 'state') this.slots.add(node);
        parents.push(node);
        const own: Printed =
          node.kind === 'frozen' ? [this.#weights(node), CLOSED] : (dispatch(formulaRules, node, context) ?? usual());
        parents.pop();
        return finish(node, [withPlainDelimiters(own[0]), own[1]], parents.at(-1));
      },
    };
    const terms = roots.map((root) => context.show(root));
    return (
      terms
        .map((term, index) => (index === 0 ? term : term[0] === '-' ? ` - ${term.slice(1)}` : ` + ${term}`))
        .join('') || '0'
    );
  }

  /** The formula without names, and how often each part occurs in it. Its weights wait in `definitions`. */
  defineWeightsIn(...roots: readonly Node[]): { whole: string; counts: Map<Node, number> } {
    const counts = new Map<Node, number>();
    const whole = this.#print(roots, (node, own) => {
      counts.set(node, (counts.get(node) ?? 0) + 1);
      return own;
    });
    for (const node of counts.keys()) {
      if (node.kind !== 'frozen' || this.#definedWeights.has(this.#weights(node))) continue;
      this.#definedWeights.add(this.#weights(node));
      this.#define(this.#weights(node), this.formula(node.args[0]));
    }
    return { whole, counts };
  }

  /** The sum of the nodes, in their order. Its weights and its long parts wait in `definitions`. */
  formula(...roots: readonly Node[]): string {
    const { whole, counts } = this.defineWeightsIn(...roots);
    if (widthOf(whole) <= NAMED_FROM.formula) return whole;
    return this.#print(roots, (node, own, parent) => {
      const isArgument =
        parent?.kind === 'atom' ? parent.args.includes(node) : parent?.kind === 'call' || parent?.kind === 'sweep';
      const least = (counts.get(node) ?? 0) > 1 ? NAMED_FROM.recurring : NAMED_FROM.once;
      const isWhole = !parent || (parent.kind === 'multiply' && parent.args.length === 1);
      if (isWhole || !(isArgument || node.kind === 'add') || widthOf(own[0]) < least) return own;
      this.#define(this.symbols.of(node), own[0]);
      return [this.symbols.of(node), CLOSED];
    });
  }

  #define(symbol: string, formula: string): void {
    if (!this.#pending.some(([other]) => other === symbol)) this.#pending.push([symbol, formula]);
  }

  /** What the formulas since the last call have left to be defined, each before those that use it. */
  definitions(): Definition[] {
    return this.#pending.splice(0);
  }

  /** From here on weights are defined anew, since the variables have moved. */
  forgetWeights(): void {
    this.#definedWeights.clear();
  }

  /** A formula within a sentence, where TeX breaks it. */
  inline(node: Node): string {
    return `$${breakRows(
      this.#print([node], (_, own) => own),
      LINE / 2,
    ).join(' \\allowbreak ')}$`;
  }

  /** In the text of a template, #a or #\eta is a letter that keeps clear of the user's. */
  lettered(text: string): string {
    return text
      .replace(/#(\\[a-zA-Z]+|[a-zA-Z])/g, (_, letter) => this.symbols.letter(letter))
      .replace(/\s*\n\s*/g, ' ');
  }

  /** A template of LaTeX, in which backslashes stand as they are and nodes become formulas. */
  readonly tex = ({ raw }: TemplateStringsArray, ...parts: Part[]): string =>
    raw
      .map((text, index) => {
        const part = parts[index];
        return `${this.lettered(text)}${typeof part === 'object' ? this.formula(part) : part === false ? '' : (part ?? '')}`;
      })
      .join('');

  /** Formulas on lines of their own, followed by the definitions that they need, and by `end`. */
  display(formulas: string | readonly string[], end = '.'): string {
    const definitions = this.definitions().map((sides) => sides.join(' = '));
    const rows = [formulas].flat().flatMap((formula, index, { length }) => {
      const mark = index < length - 1 || definitions.length > 0 ? ',' : end;
      return breakRows(`${formula}${mark}`, LINE).map((row, later) => `${later ? '\\qquad ' : ''}${row}`);
    });
    const block =
      rows.length > 1 ? `\\begin{align*}\n& ${rows.join(' \\\\\n& ')}\n\\end{align*}` : `\\[ ${rows[0]} \\]`;
    return `\n${block}\n${definitions.length > 0 ? `where${this.display(definitions, end)}` : ''}`;
  }
}
