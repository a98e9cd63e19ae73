import {
  constant,
  expander,
  isMultilinear,
  isWholePower,
  matmul,
  multiply,
  summandsOf,
} from '../language/algebra/index.js';
import { depends, isScalar, type Node } from '../language/node.js';

/** The summands of a node, with every sum multiplied out that holds the variable or has mixed signs. */
export function monomialsOf(node: Node, variable: Node): readonly Node[] {
  return summandsOf(expander({ opens: (sum) => depends(sum, variable) || !sum.nonnegative })(node));
}

/** How often the variable occurs in the node's longest product, or Infinity if the node is no polynomial in it. */
export function degreeIn(node: Node, variable: Node): number {
  if (!depends(node, variable)) return 0;
  if (node === variable) return 1;
  const degrees = node.args.map((arg) => degreeIn(arg, variable));
  if (node.kind === 'add') return Math.max(...degrees);
  if (node.kind === 'distances') return 2 * Math.max(...degrees);
  if (node.kind === 'power') return isWholePower(node) ? node.exponent * degrees[0] : Infinity;
  if (node.kind === 'atom' && !node.rules.numeric) return degreeIn(node.rules.body(node.args), variable);
  return isMultilinear(node) ? degrees.reduce((sum, degree) => sum + degree, 0) : Infinity;
}

/** Is the node built from the variable and nonnegative constants by sums, products and powers alone? */
export function isPosynomial(node: Node, variable: Node): boolean {
  if (!depends(node, variable) || node === variable) return node.nonnegative;
  const isComposite = node.kind === 'add' || node.kind === 'power' || isMultilinear(node);
  return isComposite && node.nonnegative && node.args.every((arg) => isPosynomial(arg, variable));
}

/** A product as its factors, and the way to put them together again. */
export interface Runs {
  readonly factors: readonly Node[];
  join(factors: readonly Node[]): Node;
}

/** The factors of a product, where neighbours that do not hold the variable count as one. */
export function runsOf(node: Node & { kind: 'matmul' | 'multiply' }, variable: Node): Runs {
  if (node.kind === 'multiply') {
    const still = node.args.filter((arg) => !depends(arg, variable));
    const groups = [still.filter(isScalar), still.filter((arg) => !isScalar(arg))].filter((group) => group.length > 0);
    const factors = [
      ...groups.map((group) => multiply(...group)),
      ...node.args.filter((arg) => depends(arg, variable)),
    ];
    return { factors, join: (parts) => multiply(constant(Math.abs(node.coefficient)), ...parts) };
  }
  const groups: Node[][] = [];
  node.args.forEach((arg, index) => {
    if (index > 0 && !depends(arg, variable) && !depends(node.args[index - 1], variable))
      groups[groups.length - 1].push(arg);
    else groups.push([arg]);
  });
  return { factors: groups.map((group) => matmul(...group)), join: (parts) => matmul(...parts) };
}
