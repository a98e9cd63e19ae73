// Identifiers. A name reaches the code only through here, or as a string or a comment.
import { claimIdentifier, toIdentifier } from '../../../../core/base/identifiers.js';
import { constantValue } from '../../../../core/compiler/language/algebra/index.js';
import { sameDims } from '../../../../core/compiler/language/dimensions.js';
import { isScalar, type Node } from '../../../../core/compiler/language/node.js';
import { TOLERANCE } from '../../../compile/algorithm.js';
import { headOf, isName } from '../expression.js';
import { isDefinition, library } from '../library/index.js';
import {
  FACTORS,
  FRAME,
  GIVEN,
  HAS_STOPPED,
  HISTORY,
  INIT,
  MAX_ITERATIONS,
  type Procedure,
  SEED,
  sharedValue,
  VALUES,
} from '../program/lines.js';
import type { Dialect } from './dialect.js';

/** The names of the library's definitions, and the words in the forms that it writes in place. */
const wordsOfLibrary = ({ language }: Dialect): string[] =>
  Object.entries(library).flatMap(([name, entry]) =>
    isDefinition(entry[language]) ? name : (entry[language].match(/(?<![.\w])[A-Za-z]\w*\b(?!=)/g) ?? []),
  );

const LONGEST_DESCRIPTION = 24;

export class Names {
  private readonly taken: Set<string>;
  private readonly given = new Map<Node | Procedure, string>();
  private readonly fields = new Map<string, string>();
  private count = 0;

  /** `own` holds the user's leaves and dimensions, which have the first choice. */
  constructor(
    dialect: Dialect,
    private readonly own: readonly (Node & { readonly name: string })[],
  ) {
    this.taken = new Set([FRAME, ...dialect.reserved.split(/\s/), ...wordsOfLibrary(dialect)]);
    for (const slot of [VALUES, INIT, MAX_ITERATIONS, TOLERANCE, SEED, GIVEN, HISTORY, FACTORS, HAS_STOPPED])
      this.given.set(slot, claimIdentifier(this.taken, [slot.name]));
    const isChanged = ({ name }: { name: string }): number => Number(toIdentifier(name) !== name);
    const fields = new Set<string>();
    for (const node of own.toSorted((a, b) => isChanged(a) - isChanged(b))) {
      this.of(node);
      if (dialect.hasFields) this.fields.set(node.name, claimIdentifier(fields, [toIdentifier(node.name)]));
    }
  }

  /** The name under which the caller gives a value, or gets a factor. */
  keyOf(name: string): string {
    return this.fields.get(name) ?? name;
  }

  of(thing: Node | Procedure): string {
    const name = this.given.get(thing) ?? claimIdentifier(this.taken, this.candidates(thing));
    this.given.set(thing, name);
    return name;
  }

  private candidates(thing: Node | Procedure): string[] {
    if ('body' in thing) return [toIdentifier(thing.name)];
    if (thing.kind === 'observed') return [toIdentifier(`${this.of(thing.args[0])} observed`)];
    const shared = sharedValue(thing);
    if (shared) return [this.describe(shared) ?? `t${++this.count}`];
    const name = toIdentifier((thing as { name: string }).name);
    if (thing.kind !== 'state') return [name, `${name}_`];
    const isOfVariable = this.own.some((leaf) => leaf.name === thing.owner) && !thing.name.startsWith(thing.owner);
    const qualified = toIdentifier(`${thing.owner} ${thing.name}`);
    if (isOfVariable) return [qualified];
    // A work matrix that serves several variables is told apart by the one whose shape it has.
    const alike = this.own.find(
      (leaf) => leaf.kind === 'variable' && !isScalar(leaf) && sameDims(leaf.dims, thing.dims),
    );
    return [name, alike ? `${name}_${this.of(alike)}` : qualified];
  }

  /** A short name that says what a value is, such as XHt for X Hᵀ. */
  private describe(value: Node): string | undefined {
    if (isName(value)) return this.of(value);
    const head = headOf(value) ?? value.kind;
    if (head === 'outlined') return 'terms';
    const part = (at: number): string | undefined =>
      constantValue(value.args[at]) === undefined ? this.describe(value.args[at]) : undefined;
    const forms: Record<string, () => (string | undefined)[]> = {
      transpose: () => [part(0), isName(value.args[0]) ? 't' : '_t'],
      '@': () => [part(0), part(1)],
      product_on: () => [part(1), part(2)],
      multiply: () => [part(0), '_', part(1)],
      divide: () => [part(0), '_over_', part(1)],
      stored: () => [part(0)],
      cells_on: () => [part(1), '_cells'],
      '^': () => [constantValue(value.args[1]) === 2 ? part(0) : undefined, '_squared'],
      total: () => [part(0), '_sum'],
    };
    const parts = forms[head]?.() ?? (value.args.length === 1 ? [part(0), '_', head] : [undefined]);
    return parts.includes(undefined) || parts.join('').length > LONGEST_DESCRIPTION
      ? undefined
      : parts.join('').replaceAll('__', '_');
  }
}
