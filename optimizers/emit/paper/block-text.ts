// What the derivations of all kinds of step share: the block's terms, their reweighting, and the KKT conditions.

import { reweight } from '../../../core/compiler/derive/reweight.js';
import { multiply, replace, state } from '../../../core/compiler/language/algebra/index.js';
import { couplesCells, entryBounds, fixedCellsOf } from '../../../core/compiler/language/constraint.js';
import { descendants, isZero, type Node } from '../../../core/compiler/language/node.js';
import { showExponent } from '../../../core/compiler/language/print/notation.js';
import type { Term } from '../../../core/compiler/language/problem.js';
import { commonWeights, withoutCommonWeight } from '../../compile/choose.js';
import type { Choice } from '../../compile/solvers.js';
import type { Surrogate } from '../../solvers/argument.js';
import { isReweighted, totalOf } from '../../solvers/step.js';
import { Anchor } from './auxiliary.js';
import { linesOf, meritOf } from './setting.js';
import { rulesIn } from './step-lines.js';
import type { Typesetter } from './typesetter.js';

const weightsIn = (nodes: readonly Node[]): Node[] => descendants(nodes).filter(({ kind }) => kind === 'frozen');

export class BlockText {
  readonly anchor: Anchor;
  /** The symbols of the variable, of its value before the step, and of the auxiliary function at the two. */
  readonly V: string;
  readonly old: string;
  readonly G: string;
  /** The letter of the smooth terms. It is that of all terms, f, where the solver has taken them as they are. */
  readonly s: string;
  readonly hasNonsmooth: boolean;
  readonly isReweighted: boolean;
  readonly #terms: readonly Term[];

  constructor(
    readonly page: Typesetter,
    readonly step: Choice,
    readonly surrogate?: Surrogate,
  ) {
    const { tex } = page;
    this.anchor = new Anchor(step.variable);
    [this.V, this.old] = [page.formula(step.variable), page.formula(this.anchor.point)];
    this.G = tex`\mathcal{G}(${this.V}, ${this.old})`;
    this.hasNonsmooth = (surrogate?.nonsmooth.length ?? 0) > 0;
    this.isReweighted = surrogate !== undefined && isReweighted(totalOf([...surrogate.smooth, ...surrogate.nonsmooth]));
    this.s = this.hasNonsmooth || this.isReweighted ? tex`#s` : tex`#f`;
    this.#terms = withoutCommonWeight(step.terms ?? [], step.variable);
  }

  /** The terms as the solver has taken them, at a point. */
  taken(point: string): string {
    return `${this.s}(${point})${this.hasNonsmooth ? this.page.tex` + #g(${point})` : ''}`;
  }

  /** The function that equals f at V̄ and otherwise follows those terms. */
  get followed(): string {
    const { page, V, old, s, hasNonsmooth } = this;
    if (!this.isReweighted) return page.tex`#f(${V})`;
    return page.tex`#f(${old}) + ${this.taken(V)} - ${s}(${old})${hasNonsmooth && page.tex` - #g(${old})`}`;
  }

  /** A map that is linear in the variable, applied to the change Δ. */
  onChange(linear: Node): string {
    const { variable } = this.step;
    return this.page.formula(
      replace(this.anchor.frozenIn(linear), variable, state('\\Delta', 'argument', variable.dims)),
    );
  }

  rules(): string {
    const { page } = this;
    return page.display(rulesIn(this.step.body).map(({ target, shown }) => page.tex`${target} \gets ${shown}`));
  }

  get conclusion(): string {
    const { page, V, old } = this;
    const next = `${V}^{\\mathrm{new}}`;
    const chain = page.tex`#f(${next}) \le \mathcal{G}(${next}, ${old}) \le \mathcal{G}(${old}, ${old}) = #f(${old})`;
    return `For its result $${next}$, therefore,${page.display(chain)}`;
  }

  /** The terms f, and what the solver has made of them. */
  opening(): string {
    const { page, step, V, old, surrogate, anchor } = this;
    const { tex } = page;
    const weights = commonWeights(step.terms ?? [], step.variable);
    const factor =
      weights.length > 0 && `, without their common nonnegative factor ${page.inline(multiply(...weights))},`;
    const sumOf = (terms: readonly Term[]): string =>
      page.formula(...terms.map(({ node }) => anchor.frozenIn(node)).filter((node) => !isZero(node)));
    const text = tex`With the other variables fixed, the terms of $${step.ascends && '-'}${meritOf(page.algorithm)}$ that hold $${V}$${factor}
      are${page.display(tex`#f(${V}) = ${sumOf(this.#terms)}`)}`;
    if (!surrogate || !(this.isReweighted || this.hasNonsmooth)) return text;
    const tangents = this.isReweighted && this.#tangents(surrogate);
    const parts = [
      tex`#s(${V}) = ${sumOf(surrogate.smooth)}`,
      ...(this.hasNonsmooth ? [tex`#g(${V}) = ${sumOf(surrogate.nonsmooth)}`] : []),
    ];
    return tex`${text}${tangents}${this.isReweighted ? 'Each part so bounded has a nonnegative weight. ' : ''}Up to a constant, $#f(${V})$ ${this.isReweighted ? tex`thus lies under $${this.taken(V)}$, and touches it at $${old}$` : tex`is $${this.taken(V)}$`},
      with${page.display(parts)}`;
  }

  /** The inequality for each part that was reweighted. Those are the parts whose weights the solver's terms hold. */
  #tangents({ smooth, nonsmooth }: Surrogate): string {
    const { page, anchor, old } = this;
    const { tex } = page;
    const taken = weightsIn([...smooth, ...nonsmooth].map(({ node }) => node));
    const parts = new Map<Node, Node>();
    for (const { node } of this.#terms)
      reweight(
        node,
        anchor.variable,
        'all',
        (part, bound) => weightsIn([bound]).some((weight) => taken.includes(weight)) && parts.set(part, bound),
      );
    const sentences = [...parts].map(([part, bound]) => {
      if (part.kind === 'atom' && part.rules.majorizer)
        return tex`The definition of a term supplies the bound${page.display(tex`${part} \le \mathrm{const} + ${anchor.frozenIn(bound)}`, ',')}with equality at $${old}$. `;
      if (part.kind === 'atom')
        return tex`A function that is concave in its argument lies under its tangent:${page.display(tex`${part} \le \mathrm{const} + ${anchor.frozenIn(bound)}`, ',')}with equality at $${old}$. `;
      const [z, at] = [tex`#z`, tex`#z_0`];
      const concave = (x: string): string =>
        part.kind === 'power'
          ? `${x}^{${showExponent(part.exponent)}}`
          : part.kind === 'entrywise' && part.operation === 'log'
            ? `\\log ${x}`
            : `\\log(1 + ${x})`;
      const slopes = anchor.frozenIn(bound);
      page.defineWeightsIn(slopes);
      return tex`The concave $${concave(z)}$ lies under its tangent, $${concave(z)} \le ${concave(at)} + #c (${z} - ${at})$. That is
        used with the slopes $#c$ in ${page.inline(slopes)} and the values $${at}$ at $${old}$, for the entries $${z}$
        of${page.display(page.formula(part.args[0]))}`;
    });
    return sentences.join('');
  }

  /** The first-order conditions of the block. They are written out where the multipliers of all constraints are known. */
  kkt(): string {
    const { page, V, s, step, surrogate } = this;
    const { tex } = page;
    const { constraints } = step.variable;
    const coupling = constraints.filter(couplesCells).map(({ traits }) => traits);
    const opening = `The KKT conditions of the block${this.isReweighted ? tex`, with the weights taken at $${V}$ itself,` : ''}`;
    const sums = coupling.filter(({ sumsToOne }) => sumsToOne);
    if (
      !surrogate ||
      this.hasNonsmooth ||
      sums.length > 1 ||
      coupling.some(({ sumsToOne, orthonormal }) => !sumsToOne && !orthonormal)
    ) {
      const subgradients = surrogate
        ? tex`\nabla ${s}(${V})${this.hasNonsmooth && tex` + \partial #g(${V})`}`
        : tex`\partial #f(${V})`;
      const cone = constraints.length > 0;
      return tex`${opening} are $0 \in ${subgradients}${cone && tex` + \mathcal{N}(${V})`}$${cone && tex`, where $\mathcal{N}$ is the normal cone of its feasible set`}${
        subgradients.includes('partial') && tex`, with $\partial$ for the subdifferential`
      }.`;
    }
    const isOrthonormal = step.relaxes || coupling.some(({ orthonormal }) => orthonormal);
    const gradient = tex`\nabla ${s}(${V})${sums.length > 0 && tex` - #\nu`}${isOrthonormal && tex` - ${V} #\Lambda`}`;
    const [low, high] = entryBounds(constraints);
    const conditions =
      low === 0 && high === Infinity
        ? tex`$${gradient} \ge 0$ and $${V} \odot ${gradient.includes(' - ') ? `(${gradient})` : gradient} = 0$`
        : low === -Infinity && high === Infinity
          ? `$${gradient} = 0$`
          : tex`that $${gradient}$ is at least $0$ at a lower bound, at most $0$ at an upper bound, and $0$ between them`;
    return tex`${opening} are ${conditions}${fixedCellsOf(step.variable).length > 0 && ' in the entries that are not fixed'}, for a feasible $${V}$.${
      sums.length > 0 && tex` The multiplier $#\nu$ has one value for ${linesOf(sums[0].sumsToOne)}.`
    }${
      isOrthonormal &&
      tex` The multiplier $#\Lambda$ is symmetric, and stands on the left of $${V}$ if it is the rows that are orthonormal.`
    }`;
  }
}
