import { describeValue } from '../../base/checks.js';
import { PartwiseError } from '../../base/errors.js';
import { type DefinedKind, definitions } from '../language/calls.js';

/** A function that `defineAtom`, `defineConstraint` or `defineModel` returned. */
export type Definition = (...args: never[]) => unknown;

const definers: Record<DefinedKind, string> = {
  atom: 'defineAtom',
  constraint: 'defineConstraint',
  model: 'defineModel',
};

/** Finds the user's own definition that a file names. */
export type Lookup = (kind: DefinedKind, name: string) => (...args: unknown[]) => unknown;

export function lookupIn(given: readonly Definition[] = []): Lookup {
  if (!Array.isArray(given)) {
    const seen = `The option definitions must be a list such as [myAtom, myModel], but is ${describeValue(given)}`;
    throw new PartwiseError('option', `${seen}.`);
  }
  const known = new Map<string, Definition>();
  for (const [at, maker] of given.entries()) {
    const found = definitions.get(maker);
    if (!found) {
      const rule =
        'Give the very function that defineAtom, defineConstraint or defineModel returned, without calling it';
      throw new PartwiseError('option', `definitions[${at}] is ${describeValue(maker)} but no definition. ${rule}.`);
    }
    const key = `${found.kind} ${found.definition.name}`;
    if ((known.get(key) ?? maker) !== maker)
      throw new PartwiseError('option', `The option definitions holds the ${key} twice. Give the one that was fitted.`);
    known.set(key, maker);
  }
  return (kind, name) => {
    const maker = known.get(`${kind} ${name}`);
    if (maker) return maker as ReturnType<Lookup>;
    const seen = `it uses the ${kind} ${describeValue(name)}, which was made with ${definers[kind]}, and a file holds no code`;
    throw new PartwiseError(
      'name',
      `${seen}. Pass it in, as in loadFit(file, { definitions: [${name.slice(0, 40)}] }).`,
    );
  };
}

export function unknownName(what: string, name: string): PartwiseError {
  const seen = `it uses the ${what} ${describeValue(name)}, which this release of Partwise does not have`;
  return new PartwiseError('unsupported', `${seen}. Update Partwise.`);
}

/** The library's own models by name. They lie above this layer, so they are passed in. */
export type Catalogue = Readonly<Record<string, Definition>>;
