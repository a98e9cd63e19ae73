import { PartwiseError } from '../../base/errors.js';
import { type MediaBundle, typeset } from '../../base/notebook.js';
import { addAll, constantValue, subtract } from './algebra/index.js';
import { written } from './calls.js';
import { namesIn, SCALAR } from './dimensions.js';
import { aligned, describeOperand, Expression, type Operand, showShaped, toExpression } from './expression.js';
import { observed } from './leaves.js';
import { descendants, isScalar, type Leaf, type Node, type Variable } from './node.js';
import { foldViews } from './print/fold-views.js';
import { latex, latexText, text } from './print/notation.js';
import { print, show } from './print/print.js';

/** A summand of an objective, under the name that results and messages use. */
export interface Term {
  readonly name: string;
  readonly node: Node;
}

/** Two expressions that must be equal, made by `equal`. */
export class Equality {
  /** @internal */
  readonly sides: readonly [Expression, Expression];

  /** @internal */
  constructor(left: Expression, right: Expression) {
    this.sides = [left, right];
  }

  /** @internal */
  get difference(): Node {
    return subtract(this.sides[0].node, this.sides[1].node);
  }

  toString(): string {
    return this.sides.map((side) => show(side.node)).join(' = ');
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Equality ${this}`;
  }
}

/** The constraint a = b, cell by cell, for `problem.subjectTo`. It does not bind the cells that read missing data. */
export function equal(a: Operand, b: Operand): Equality {
  const left = toExpression('equal', a);
  const right = aligned('equate', left, b);
  const mask = observed(left.minus(right));
  const [first, second] = [left, right].map((side) =>
    constantValue(mask.node) === 1 || side.times(mask).node === side.node ? side : side.times(mask),
  );
  return new Equality(first, second);
}

/** The names of the dimensions that nodes and leaves mention. */
export function dimensionNames(nodes: readonly Node[]): string[] {
  return [...new Set(descendants(nodes).flatMap((node) => node.dims.flatMap(namesIn)))];
}

/** Refuses one name for two things. */
export function checkNames(leaves: readonly Leaf[], nodes: readonly Node[]): void {
  const things = new Map<string, Leaf | undefined>(
    dimensionNames([...leaves, ...nodes]).map((name) => [name, undefined]),
  );
  const describe = (leaf?: Leaf): string =>
    leaf
      ? `${leaf.kind === 'data' ? 'data' : `a ${leaf.kind}`}${isScalar(leaf) ? '' : ` of ${leaf.dims.join(' × ')}`}`
      : 'a dimension';
  for (const leaf of leaves) {
    if (things.has(leaf.name) && things.get(leaf.name) !== leaf) {
      const [first, second] = [describe(things.get(leaf.name)), describe(leaf)];
      const both = first === second ? `${first}, declared in two different ways` : `${first} and ${second}`;
      throw new PartwiseError('name', `The name '${leaf.name}' stands for two things: ${both}. Rename one of them.`);
    }
    things.set(leaf.name, leaf);
  }
}

function nameTerms(summands: readonly Expression[]): Term[] {
  const parts = summands.flatMap((summand) => summand.parts);
  const counts = new Map<string, number>();
  return parts.map(({ node, label, shown }) => {
    const name = label ?? shown ?? show(node);
    counts.set(name, (counts.get(name) ?? 0) + 1);
    return { node, name: counts.get(name) === 1 ? name : `${name} (${counts.get(name)})` };
  });
}

/** An objective to minimise over its variables, with any equalities. Made by `minimize`. */
export class Problem {
  /** The sum of the terms. */
  readonly objective: Expression<'1', '1'>;
  /** @internal */
  readonly terms: readonly Term[];
  /** @internal */
  readonly equalities: readonly Equality[];
  /** @internal In order of appearance. */
  readonly leaves: readonly Leaf[];

  /** @internal */
  constructor(summands: readonly Expression[], equalities: readonly Equality[]) {
    const node = addAll(
      summands.map((summand) => summand.node),
      SCALAR,
    );
    this.objective = new Expression(
      node,
      summands.flatMap((summand) => summand.leaves),
      summands.flatMap((summand) => summand.parts),
    );
    written('objective', summands, this.objective);
    this.terms = nameTerms(summands);
    this.equalities = equalities;
    this.leaves = [
      ...new Set([
        ...this.objective.leaves,
        ...equalities.flatMap(({ sides }) => sides.flatMap((side) => side.leaves)),
      ]),
    ];
    checkNames(this.leaves, this.roots);
  }

  /** @internal */
  get variables(): Variable[] {
    return this.leaves.filter((leaf) => leaf.kind === 'variable');
  }

  /** @internal Every tree that the problem holds. */
  get roots(): Node[] {
    return [...this.terms.map((term) => term.node), ...this.equalities.map((equality) => equality.difference)];
  }

  /** The same problem with further equalities. */
  subjectTo(...equalities: Equality[]): Problem {
    for (const equality of equalities as unknown[]) {
      if (equality instanceof Equality && equality.difference.variables.size > 0) continue;
      if (equality instanceof Equality)
        throw new PartwiseError(
          'value',
          `The equality ${equality} holds no variable, so it constrains nothing. Remove it.`,
        );
      throw new PartwiseError(
        'value',
        `subjectTo takes equal(a, b), but got ${describeOperand(equality)}. Constraints such as nonnegative() belong in variable(…).`,
      );
    }
    return new Problem([this.objective], [...this.equalities, ...equalities]);
  }

  /** The objective and its constraints as text. */
  toString(): string {
    const conditions = [
      ...this.variables
        .filter(({ constraints }) => constraints.length > 0)
        .map(({ name, constraints }) => `${text.name(name)} ${constraints.join(' and ')}`),
      ...this.equalities.map(({ sides }) => sides.join(' = ')),
    ];
    const folded = foldViews(conditions, false).map((condition) => condition.text);
    return `minimize ${this.objective}${conditions.length > 0 ? `\nsubject to ${folded.join(', ')}` : ''}`;
  }

  /** The objective and its constraints in LaTeX, without delimiters. */
  toLatex(): string {
    const inLatex = (node: Node): string => print(node, { notation: latex });
    const conditions = [
      ...this.variables.flatMap((variable) =>
        variable.constraints.map(
          (constraint) =>
            `${inLatex(variable)} ${constraint.name === 'nonnegative' ? '\\ge 0' : `\\; ${latexText(String(constraint))}`}`,
        ),
      ),
      ...this.equalities.map(({ sides }) => sides.map((side) => side.toLatex()).join(' = ')),
    ];
    const subject = conditions.length > 0 ? ` \\quad \\text{s.t.} \\quad ${conditions.join(',\\; ')}` : '';
    return `\\min_{${this.variables.map(inLatex).join(', ')}} \\; ${this.objective.toLatex()}${subject}`;
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return String(this);
  }

  /** @internal */
  [Symbol.for('Jupyter.display')](): MediaBundle {
    return typeset(this.toLatex(), String(this));
  }
}

/** The problem of minimising the sum of some scalar terms. */
export function minimize(...terms: Operand[]): Problem {
  if (terms.length === 0)
    throw new PartwiseError('value', 'minimize needs at least one term, such as sumSquares(X.minus(W.matmul(H))).');
  const summands = terms.map((term) => toExpression('minimize', term));
  for (const { node } of summands) {
    if (!isScalar(node))
      throw new PartwiseError(
        'shape',
        `minimize takes scalar terms, but got ${showShaped(node)}. Wrap it in a loss such as sumSquares, or in sum.`,
      );
  }
  return new Problem(summands, []);
}
