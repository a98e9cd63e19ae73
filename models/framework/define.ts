import { checkOptions } from '../../core/base/checks.js';
import { defined } from '../../core/compiler/language/calls.js';
import { checkName } from '../../core/compiler/language/expression.js';
import type { MatrixLike } from '../../core/numeric/matrix/matrix.js';
import type { AnyDefinition, ModelDefinition } from './declaration.js';
import { Model } from './model.js';
import { fillOptions, type GivenOptions, type OptionRules, rulesOf } from './options.js';

/** Makes a function such as `nmf`, which checks its options and returns a model. */
export function defineModel<const Rules extends OptionRules, Kind extends 'matrix' | 'views' = 'matrix'>(
  definition: ModelDefinition<Rules, Kind>,
): (
  options?: GivenOptions<Rules> & {
    /** NaN cells, and those that a sparse matrix does not store, are unobserved. */
    readonly missing?: boolean;
  } & (Kind extends 'views' ? { readonly views?: number } : unknown),
) => Model<Kind extends 'views' ? readonly MatrixLike[] : MatrixLike> {
  checkOptions('defineModel', definition, ['name', 'options', 'input', 'labels', 'declare']);
  const name = checkName('defineModel', definition.name);
  const rules = rulesOf(definition);
  return defined(
    'model',
    definition,
    (options) =>
      new Model({
        definition: definition as unknown as AnyDefinition,
        options: fillOptions(name, rules, options ?? {}),
        added: [],
      }),
  );
}
