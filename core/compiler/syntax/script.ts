import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { Earlier } from '../../io/archive/pack.js';
import { damaged } from '../../io/common/limits.js';
import { Call, callOf, type DefinedKind, definitions } from '../language/calls.js';
import { Constraint } from '../language/constraint.js';
import { Expression } from '../language/expression.js';
import type { Node } from '../language/node.js';
import { equal, minimize, type Problem } from '../language/problem.js';
import { type Lookup, unknownName } from './definitions.js';
import { checkSize, type Line, mapLeaves, type Script } from './script-form.js';
import { vocabulary } from './vocabulary.js';

function toCall(value: unknown): unknown {
  if (!(value instanceof Expression || value instanceof Constraint)) return value;
  const call = callOf(value);
  if (call) return call;
  const advice = 'Write that part with data, variable and the other public functions';
  throw new PartwiseError('unsupported', `there is no record of how ${value} was written. ${advice}.`);
}

/** The call that stands for a leaf of the model to which the terms are added. */
const SYMBOL = 'symbol';

/** The leaves among `symbols` are a model's: they are referred to by name, and not declared. */
export function writeScript(
  terms: readonly unknown[],
  equalities: readonly (readonly Expression[])[],
  symbols: readonly Node[] = [],
): Script {
  const [calls, positions, makers] = [[] as Line[], new Map<Call, Earlier>(), new Map<string, object>()];
  const kindOf = ({ name, maker }: Call): DefinedKind | undefined => {
    if (!maker || vocabulary.get(name) === maker) return undefined;
    const kind = definitions.get(maker)?.kind;
    if ((makers.get(`${kind} ${name}`) ?? maker) !== maker)
      throw new PartwiseError(
        'name',
        `two different ${kind}s are named '${name}', and a file has only their names. Rename one.`,
      );
    makers.set(`${kind} ${name}`, maker);
    return kind;
  };
  // A long sum is a long chain of calls, so the walk keeps its own stack.
  const pending: Call[] = [];
  const referring = (args: readonly unknown[]): unknown[] =>
    mapLeaves(args, (leaf) => {
      const call = toCall(leaf);
      if (!(call instanceof Call)) return leaf;
      return positions.get(call) ?? pending.push(call);
    }) as unknown[];
  referring([terms, equalities]);
  pending.reverse();
  for (let call = pending.at(-1); call; call = pending.at(-1)) {
    const height = pending.length;
    const isSymbol = symbols.includes(call.leaf as Node);
    const args = referring(isSymbol ? call.args.slice(0, 1) : call.args);
    if (pending.length > height) pending.push(...pending.splice(height).reverse());
    else if (pending.pop() && !positions.has(call))
      positions.set(
        call,
        new Earlier(calls.push({ name: isSymbol ? SYMBOL : call.name, defined: kindOf(call), args }) - 1),
      );
  }
  const written = { calls, terms: referring(terms), equalities: equalities.map(referring) };
  checkSize(written);
  return written;
}

/** Makes the calls again. */
export function runScript(
  given: Script,
  lookup: Lookup,
  symbols: Readonly<Record<string, Expression>> = {},
): { terms: Expression[]; equalities: Expression[][] } {
  checkSize(given);
  const results: unknown[] = [];
  const symbol = (name: unknown): Expression => {
    if (Object.hasOwn(symbols, name as string)) return symbols[name as string];
    throw new PartwiseError('name', `the model has no symbol ${describeValue(name)}`);
  };
  const resolved = (args: readonly unknown[]) =>
    mapLeaves(args, (leaf) => (leaf instanceof Earlier ? results[leaf.position] : leaf)) as Expression[];
  for (const [at, { name, defined, args }] of given.calls.entries()) {
    const make = defined ? lookup(defined, name) : name === SYMBOL ? symbol : vocabulary.get(name);
    if (!make) throw unknownName('function', name);
    try {
      results.push(make(...(resolved(args) as [unknown])));
    } catch (cause) {
      const seen = `its call ${at}, of ${name}, fails (${String((cause as Error)?.message).replace(/\.$/, '')})`;
      if (cause instanceof PartwiseError && cause.code === 'limit') throw cause;
      if (!defined) throw damaged(seen, cause);
      throw new PartwiseError('value', `${seen}. Pass the definition that was fitted.`, { cause });
    }
  }
  return { terms: resolved(given.terms), equalities: given.equalities.map(resolved) };
}

export const scriptOf = ({ objective, equalities }: Problem): Script =>
  writeScript(
    callOf(objective)?.args ?? [objective],
    equalities.map(({ sides }) => sides),
  );

export function problemFrom(given: Script, lookup: Lookup): Problem {
  const { terms, equalities } = runScript(given, lookup);
  const problem = minimize(...terms);
  return equalities.length > 0 ? problem.subjectTo(...equalities.map(([a, b]) => equal(a, b))) : problem;
}
