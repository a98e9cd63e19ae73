import { UNIT } from '../dimensions.js';
import { CELLWISE, forKinds, isScalar, type Kind, MULTILINEAR, type Node, OPAQUE } from '../node.js';
import { add, addAll } from './add.js';
import { matmul, rowSums } from './matmul.js';
import { multiply, scale } from './multiply.js';
import { square } from './power.js';
import { rebuild, rewriter } from './rebuild.js';
import { constant, ones, summandsOf } from './terms.js';
import { transpose } from './transpose.js';

export const HIGHEST_EXPANDED_POWER = 4;
const MOST_MONOMIALS = 2000;

/** ‖aᵢ − bⱼ‖² = ‖aᵢ‖² + ‖bⱼ‖² − 2 ⟨aᵢ, bⱼ⟩. */
export function distancesAsProducts(node: Node): Node {
  const [a, b] = node.args;
  const left = matmul(rowSums(square(a)), ones([UNIT, node.dims[1]]));
  const right = matmul(ones([node.dims[0], UNIT]), transpose(rowSums(square(b))));
  return add(left, right, scale(-2, matmul(a, transpose(b))));
}

const multilinear: Record<Kind, boolean> = {
  ...forKinds([...OPAQUE, ...CELLWISE, 'distances', 'atom'], false),
  ...forKinds(MULTILINEAR, true),
};
export const isMultilinear = (node: Node): boolean => multilinear[node.kind];

export const isWholePower = (node: Node): boolean =>
  node.kind === 'power' && Number.isInteger(node.exponent) && node.exponent > 0;

export interface ExpansionPolicy {
  /** Should this sum, or these distances, be multiplied out where it is a factor? */
  opens(node: Node): boolean;
  /** Should this product be left as it is, whatever its factors? */
  keeps?(node: Node): boolean;
}

/** A pass that distributes products and small whole powers over sums. It does not enter other functions. */
export function expander({ opens, keeps }: ExpansionPolicy): (node: Node) => Node {
  return rewriter((node, expand) => {
    if (node.kind === 'add') return undefined;
    if (node.kind === 'distances') return opens(node) ? expand(distancesAsProducts(node)) : node;
    const repeats =
      node.kind === 'power' && isWholePower(node) && node.exponent <= HIGHEST_EXPANDED_POWER ? node.exponent : 0;
    if ((repeats === 0 && !isMultilinear(node)) || keeps?.(node)) return node;
    const args = node.args.map(expand);
    const opened = args.map((arg, index) =>
      arg.kind === 'add' && (node.args[index].kind !== 'add' || opens(arg)) ? arg.args : [arg],
    );
    const choices = repeats > 0 ? Array.from({ length: repeats }, () => opened[0]) : opened;
    const count = choices.reduce((product, options) => product * options.length, 1);
    if (count === 1 || count > MOST_MONOMIALS) return rebuild(node, args);
    const combinations = choices.reduce<Node[][]>(
      (heads, options) => heads.flatMap((head) => options.map((option) => [...head, option])),
      [[]],
    );
    const products = combinations.map((factors) => (repeats > 0 ? multiply(...factors) : rebuild(node, factors)));
    return addAll(products.flatMap(summandsOf), node.dims);
  });
}

/** The summands of a scalar, with scalar factors multiplied out but nothing else opened. */
export function scalarSummands(node: Node): readonly Node[] {
  if (node.kind === 'add') return node.args.flatMap(scalarSummands);
  const varying = node.kind === 'multiply' ? node.args.filter((arg) => arg.variables.size > 0) : [];
  if (node.kind !== 'multiply' || varying.length !== 1 || varying[0].kind !== 'add' || !isScalar(node))
    return summandsOf(node);
  const weight = multiply(constant(node.coefficient), ...node.args.filter((arg) => arg !== varying[0]));
  return varying[0].args.flatMap((summand) => scalarSummands(multiply(weight, summand)));
}
