import { operations } from '../../numeric/kernels/operations.js';
import type { Dims } from './dimensions.js';
import { dispatch, forKinds, MULTILINEAR, type Node, type NodeOf, type Primitive, type Rules } from './node.js';

const all = (node: Node): boolean => node.args.every((arg) => arg.nonnegative);
const always = (): boolean => true;
const declared = (node: { signed: boolean }): boolean => !node.signed;
const some = (node: Node): boolean => node.args.some((arg) => arg.nonnegative);
const signConditions = { always, ifAny: some, ifAll: all, unknown: () => false };

/** The sign analysis: is every entry known to be at least zero? */
const nonnegativeRules: Rules<boolean> = {
  data: (node) => node.traits.nonnegative,
  ...forKinds(['variable', 'parameter', 'state', 'call'], declared),
  ...forKinds(['ones', 'shift', 'observed', 'distances'], always),
  ...forKinds([...MULTILINEAR, 'add', 'largest', 'frozen'], all),
  sweep: (node) => node.lower >= 0,
  multiply: (node) => node.coefficient >= 0 && all(node),
  // Only an odd power can be negative: a fractional one is undefined there.
  power: (node) => Math.abs(node.exponent % 2) !== 1 || all(node),
  entrywise: (node) => signConditions[operations[node.operation].nonnegative](node),
  atom: (node) => node.rules.nonnegative === true || node.rules.body(node.args).nonnegative,
};

const interned = new Map<string, WeakRef<Node>>();
const cleaner = new FinalizationRegistry<string>((key) => {
  if (!interned.get(key)?.deref()) interned.delete(key);
});
const identities = new WeakMap<object, number>();
const noVariables: ReadonlySet<Node> = new Set();
let nextId = 0;

/** A number that stands for an object in a key. */
export function identityOf(object: object): number {
  if (!identities.has(object)) identities.set(object, nextId++);
  return identities.get(object) as number;
}

/** FNV-1a. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash >>> 0;
}

/** What tells a primitive from others of its kind: plain fields, and objects that count by their identity. */
function signature(primitive: Primitive): [string, object[]] {
  if (primitive.kind === 'atom') return [primitive.rules.name, [primitive.rules]];
  if (primitive.kind === 'call') return [primitive.routine.name, [primitive.routine]];
  if (primitive.kind === 'multiply') return [`×${primitive.coefficient}`, []];
  if (primitive.kind === 'variable') return [JSON.stringify(primitive.name), [...primitive.constraints]];
  if (primitive.kind !== 'data') return [JSON.stringify(primitive), []];
  const { name, traits, value, recipe } = primitive;
  return [JSON.stringify([name, traits, recipe?.neighbors]), [value ?? [], recipe?.points ?? []].flat()];
}

/** Hashes order the factors of a product, and so decide its rounding. A kind keeps the tag that it was released with. */
const taggedFields = ({ kind }: Primitive, fields: string): string =>
  kind === 'frozen' ? `held${fields.replace(kind, 'held')}` : `${kind}${fields}`;

function variablesOf(node: Node): ReadonlySet<Node> {
  if (node.kind === 'variable') return new Set([node]);
  const sets = node.kind === 'frozen' ? [] : node.args.map((arg) => arg.variables).filter((set) => set.size > 0);
  return sets.length > 1 ? new Set(sets.flatMap((set) => [...set])) : (sets[0] ?? noVariables);
}

/** What tells a node from all others. This is the compiler's hottest path, so the commonest kinds skip `signature`. */
function keyOf(primitive: Primitive, [rows, columns]: Dims, args: readonly Node[]): string {
  let key = `${primitive.kind} ${rows.length} ${columns.length} ${rows}${columns}`;
  for (let at = 0; at < args.length; at++) key += `,${args[at].id}`;
  if (primitive.kind === 'multiply') return `${key};${primitive.coefficient}`;
  if (primitive.kind === 'matmul' || primitive.kind === 'ones' || primitive.kind === 'add') return key;
  const [fields, objects] = signature(primitive);
  return `${key};${objects.map(identityOf)};${fields}`;
}

/** The one node with this primitive, shape and arguments. It simplifies nothing: the algebra's constructors do that. */
export function make<P extends Primitive>(primitive: P, dims: Dims, args: readonly Node[] = []): NodeOf<P['kind']> {
  const key = keyOf(primitive, dims, args);
  let node = interned.get(key)?.deref();
  if (!node) {
    const [fields] = signature(primitive);
    const hash = hashOf(`${taggedFields(primitive, fields)}${JSON.stringify(dims)}${args.map((arg) => arg.hash)}`);
    const common = { id: nextId++, hash, dims, args, nonnegative: false, variables: noVariables };
    const draft = Object.assign(common, primitive);
    node = draft as Node;
    draft.nonnegative = dispatch(nonnegativeRules, node);
    draft.variables = variablesOf(node);
    interned.set(key, new WeakRef(node));
    cleaner.register(node, key);
  }
  return node as NodeOf<P['kind']>;
}
