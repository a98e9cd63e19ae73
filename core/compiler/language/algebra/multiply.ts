import { type Dims, SCALAR, sameDims, UNIT } from '../dimensions.js';
import { make } from '../intern.js';
import { isIdentity, isLeaf, isScalar, type Node } from '../node.js';
import { commonDims } from './add.js';
import { diag, matmul, rowSums } from './matmul.js';
import { power } from './power.js';
import { baseOf, constant, fromTerm, identity, ones, termOf } from './terms.js';
import { transpose, untransposed } from './transpose.js';

/** An entrywise product as coefficient × scalars × diag(left) (cores) diag(right); left and right hold columns. */
export interface Factors {
  coefficient: number;
  readonly scalars: Node[];
  readonly left: Node[];
  readonly right: Node[];
  readonly cores: Node[];
}

function absorbChain(into: Factors, chain: readonly Node[], dims: Dims): boolean {
  const cut = chain.findIndex((factor) => factor.dims[1] === UNIT) + 1;
  const [first, last] = [chain[0], chain[chain.length - 1]];
  let parts: Node[];
  if (cut > 0) parts = [matmul(...chain.slice(0, cut)), matmul(...chain.slice(cut))];
  else if (first.kind === 'diag') parts = [first.args[0], matmul(...chain.slice(1))];
  else if (last.kind === 'diag') parts = [matmul(...chain.slice(0, -1)), transpose(last.args[0])];
  else return false;
  for (const part of parts) absorb(into, part, dims);
  return true;
}

function absorb(into: Factors, node: Node, dims: Dims): void {
  if (node.kind === 'ones') return;
  if (node.kind === 'multiply') {
    into.coefficient *= node.coefficient;
    for (const arg of node.args) absorb(into, arg, dims);
  } else if (isScalar(node)) into.scalars.push(node);
  else if (dims.includes(UNIT)) into.cores.push(node);
  else if (node.dims[1] === UNIT) into.left.push(node);
  else if (node.dims[0] === UNIT) into.right.push(transpose(node));
  else if (node.kind === 'diag') {
    into.left.push(node.args[0]);
    into.cores.push(identity(dims[0]));
  } else if (node.kind !== 'matmul' || !absorbChain(into, node.args, dims)) into.cores.push(node);
}

/** Takes scalars, scalings of rows and columns, and outer products out of an entrywise product. */
export function factorsOf(nodes: readonly Node[], dims: Dims): Factors {
  const factors: Factors = { coefficient: 1, scalars: [], left: [], right: [], cores: [] };
  for (const node of nodes) absorb(factors, node, dims);
  return factors;
}

/** The entrywise factors of A, if the chain is diag(u) A diag(v). Any other chain has none. */
export const scaledCores = (chain: Node): Node[] =>
  isScalar(chain) ? [] : factorsOf([chain], chain.dims).cores.filter((core) => core !== chain);

/** A node as a coefficient times the entrywise product of scalars, columns, rows and matrices. */
export function broadcastFactorsOf(node: Node): { coefficient: number; factors: Node[] } {
  const { coefficient, scalars, left, right, cores } = factorsOf([node], node.dims);
  return { coefficient, factors: [...scalars, ...left, ...right.map(transpose), ...cores] };
}

/** Constants before variables and leaves before the rest, as a person orders them. */
function inOrder(a: Node, b: Node): number {
  const precedence = (node: Node): number =>
    (node.variables.size > 0 ? 2 : 0) + (isLeaf(untransposed(baseOf(node)[0])) ? 0 : 1);
  return precedence(a) - precedence(b) || a.hash - b.hash;
}

function maskOf(base: Node): Node | undefined {
  const leaf = untransposed(base);
  if (leaf.kind !== 'data' || !leaf.traits.missing) return undefined;
  const mask = make({ kind: 'observed' }, leaf.dims, [leaf]);
  return leaf === base ? mask : transpose(mask);
}

/**
 * Adds up the exponents of equal bases. Missing data is zero where unobserved, so a positive power of it absorbs its own
 * mask, and gives it back when it is cancelled.
 */
function mergePowers(nodes: readonly Node[]): Node[] {
  const [powers, exponents] = [nodes.map(baseOf), new Map<Node, number>()];
  for (const [base, exponent] of powers) exponents.set(base, (exponents.get(base) ?? 0) + exponent);
  for (const [base, exponent] of powers) {
    const mask = exponent > 0 ? maskOf(base) : undefined;
    if (mask) exponents.set(mask, (exponents.get(base) as number) > 0 ? 0 : 1);
  }
  const kept = [...exponents].filter(([, exponent]) => exponent !== 0);
  return kept.map(([base, exponent]) => power(base, exponent)).sort(inOrder);
}

/** The matrix part of a product, in which a scaling of rows or columns becomes a diagonal factor of a chain. */
function composeBody({ left, right }: Factors, cores: Node[], dims: Dims): Node {
  const others = cores.filter((core) => !isIdentity(core));
  const onDiagonal = others.length < cores.length;
  if (onDiagonal && others.length === 1 && others[0].kind === 'matmul') {
    // The diagonal of A B is the row sums of A ⊙ Bᵀ.
    const [first, ...rest] = others[0].args;
    return diag(multiply(...left, ...right, rowSums(multiply(first, transpose(matmul(...rest))))));
  }
  const core = cores.length > 1 ? make({ kind: 'multiply', coefficient: 1 }, dims, cores) : (cores[0] ?? ones(dims));
  if (left.length + right.length === 0) return core;
  const scaling = (columns: Node[]): Node[] => (columns.length > 0 ? [diag(multiply(...columns))] : []);
  return matmul(...scaling(left), core, ...scaling(right));
}

/** The entrywise product, with broadcasting. */
export function multiply(...nodes: Node[]): Node {
  const dims = commonDims(nodes);
  const matrices = nodes.filter((node) => !isScalar(node));
  const isScaling = matrices.length === 1 && !sameDims(dims, SCALAR);
  const factors = factorsOf(isScaling ? nodes.filter(isScalar) : nodes, dims);
  if (factors.coefficient === 0) return constant(0, dims);
  const [scalars, cores] = [mergePowers(factors.scalars), mergePowers(factors.cores)];
  if ([...scalars, ...cores].some((node) => node.kind === 'multiply')) {
    const vectors = [...factors.left, ...factors.right.map(transpose)];
    return multiply(
      constant(factors.coefficient),
      ...scalars,
      ...(isScaling ? matrices : [ones(dims), ...cores, ...vectors]),
    );
  }
  if (sameDims(dims, SCALAR)) return fromTerm({ coefficient: factors.coefficient, scalars, matrices: [] }, dims);
  const body = termOf(isScaling ? matrices[0] : composeBody(factors, cores, dims));
  const coefficient = factors.coefficient * body.coefficient;
  return fromTerm({ coefficient, scalars: mergePowers([...scalars, ...body.scalars]), matrices: body.matrices }, dims);
}

export const scale = (factor: number, node: Node): Node => multiply(constant(factor), node);
export const divide = (a: Node, b: Node): Node => multiply(a, power(b, -1));

/** The scalar, row or column that broadcasts to the node, or else the node. */
export function compact(node: Node): Node {
  const { coefficient, factors } = broadcastFactorsOf(node);
  return multiply(constant(coefficient), ...factors);
}
