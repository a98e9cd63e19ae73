import { constant, expander, isWholePower, matmul, multiply, summandsOf } from '../language/algebra/index.js';
import {
  depends,
  dispatch,
  forKinds,
  isScalar,
  type Kind,
  MULTILINEAR,
  type Node,
  OPAQUE,
  type Rules,
} from '../language/node.js';

/** The summands of a node, with every sum expanded that depends on the variable or has mixed signs. */
export function monomialsOf(node: Node, variable: Node): readonly Node[] {
  return summandsOf(expander({ opens: (sum) => depends(sum, variable) || !sum.nonnegative })(node));
}

const degreesIn = (node: Node, variable: Node): number[] => node.args.map((arg) => degreeIn(arg, variable));

const degreeRules: Rules<number, [variable: Node]> = {
  ...forKinds([...OPAQUE, 'entrywise'], () => Infinity),
  ...forKinds(MULTILINEAR, (node: Node, variable: Node) => degreesIn(node, variable).reduce((a, b) => a + b)),
  add: (node, variable) => Math.max(...degreesIn(node, variable)),
  distances: (node, variable) => 2 * Math.max(...degreesIn(node, variable)),
  power: (node, variable) => (isWholePower(node) ? node.exponent * degreeIn(node.args[0], variable) : Infinity),
  atom: ({ rules, args }, variable) => (rules.numeric ? Infinity : degreeIn(rules.body(args), variable)),
};

/** The degree of the node as a polynomial in the variable, or Infinity if it is none. */
export function degreeIn(node: Node, variable: Node): number {
  if (!depends(node, variable)) return 0;
  return node === variable ? 1 : dispatch(degreeRules, node, variable);
}

const preservesPosynomials: Record<Kind, boolean> = {
  ...forKinds([...MULTILINEAR, 'add', 'power'], true),
  ...forKinds([...OPAQUE, 'entrywise', 'distances', 'atom'], false),
};

/** Is the node built from the variable and nonnegative constants by sums, products and powers alone? */
export function isPosynomial(node: Node, variable: Node): boolean {
  if (!depends(node, variable) || node === variable) return node.nonnegative;
  return preservesPosynomials[node.kind] && node.nonnegative && node.args.every((arg) => isPosynomial(arg, variable));
}

/** Is the node a posynomial in exponentials and the like? Then the variable cannot bring a cell of it to zero. */
export function staysPositive(node: Node, variable: Node): boolean {
  if (!node.nonnegative || !depends(node, variable)) return node.nonnegative;
  if (node.kind === 'entrywise') return node.operation === 'exp';
  if (node.kind === 'atom') return node.rules.sealed === true;
  return preservesPosynomials[node.kind] && node.args.every((arg) => staysPositive(arg, variable));
}

/** A product as its factors, and the way to put them together again. */
export interface GroupedProduct {
  readonly factors: readonly Node[];
  join(factors: readonly Node[]): Node;
}

/** The factors of a product, with adjacent constant factors grouped into one. */
export function groupConstantFactors(node: Node & { kind: 'matmul' | 'multiply' }, variable: Node): GroupedProduct {
  if (node.kind === 'multiply') {
    const constants = node.args.filter((arg) => !depends(arg, variable));
    const groups = [constants.filter(isScalar), constants.filter((arg) => !isScalar(arg))].filter(
      (group) => group.length > 0,
    );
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
