// A numeric atom, or a constraint with a projection of the user's, has no source to emit. The caller gives its functions.
import { isRecord } from '../../../../core/base/checks.js';
import { constant } from '../../../../core/compiler/language/algebra/index.js';
import { Constraint } from '../../../../core/compiler/language/constraint.js';
import type { Dims } from '../../../../core/compiler/language/dimensions.js';
import type { Node, NodeOf } from '../../../../core/compiler/language/node.js';
import { apply, scalar, sizeName, sizeOf, text } from '../expression.js';

export interface External {
  /** Its name among the values. */
  readonly name: string;
  /** Its definition in words, such as a constraint with its settings. */
  readonly origin: string;
  readonly holder: NodeOf<'parameter'>;
  /** The functions that the code calls, each with its parameters in words. */
  readonly rules: Map<string, string>;
}

/** A plain argument of an atom. `{ arg }` is a position in `args`. */
export function settingCode(setting: unknown, args: readonly Node[]): Node {
  if (typeof setting === 'string') return text(setting);
  if (!isRecord(setting)) return constant(Number(setting));
  if ('arg' in setting) return args[setting.arg as number];
  const options = Object.entries(setting.options as object).filter(([, option]) => option !== undefined);
  return scalar('record', ...options.flatMap(([name, option]) => [text(name), settingCode(option, args)]));
}

export class Externals {
  private readonly found = new Map<object, External>();

  constructor(private readonly taken: readonly string[]) {}

  get all(): External[] {
    return [...this.found.values()];
  }

  /** A call of one rule of a definition, whose result is a matrix. */
  call(owner: { readonly name: string }, rule: string, parameters: string, dims: Dims, args: readonly Node[]): Node {
    let name = owner.name;
    const used = [...this.taken, ...this.all.map((other) => other.name)];
    for (let number = 2; used.includes(name); number++) name = `${owner.name}${number}`;
    const origin = owner instanceof Constraint ? String(owner) : owner.name;
    const external = this.found.get(owner) ?? { name, origin, holder: sizeName(name), rules: new Map() };
    this.found.set(owner, external);
    external.rules.set(rule, parameters);
    return apply('invoke', dims, external.holder, text(rule), ...dims.map(sizeOf), ...args);
  }
}
