import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkNumber,
  checkOptions,
  describeValue,
} from '../../core/base/checks.js';
import { PartwiseError } from '../../core/base/errors.js';
import { compileOptionNames } from '../../optimizers/compile/options.js';
import { fitOptionNames } from '../../optimizers/fit/options.js';

/** The values that each named rule allows. A `count` is a whole number from 1 up, and `whole` starts at 0. */
export interface OptionKinds {
  count: number;
  whole: number;
  counts: readonly number[];
  finite: number;
  nonnegative: number;
  positive: number;
  boolean: boolean;
}

/** One option of a model: what it `is`, by a rule's name or a list of choices. Without the key `default` it is required. */
export interface OptionRule {
  readonly is: keyof OptionKinds | readonly string[];
  /** A second rule that the value may meet instead of being one of the choices. */
  readonly or?: keyof OptionKinds;
  readonly default?: unknown;
}

/** The rules of a model's options, by name. */
export type OptionRules = Readonly<Record<string, OptionRule>>;

/** The values that a rule allows. */
export type OptionValue<Rule extends OptionRule> =
  | (Rule['is'] extends keyof OptionKinds ? OptionKinds[Rule['is']] : Rule['is'][number])
  | (Rule extends { readonly or: infer Other extends keyof OptionKinds } ? OptionKinds[Other] : never);

/** The options as the user gives them. */
export type GivenOptions<Rules extends OptionRules> = {
  readonly [Name in keyof Rules as 'default' extends keyof Rules[Name] ? never : Name]: OptionValue<Rules[Name]>;
} & {
  readonly [Name in keyof Rules as 'default' extends keyof Rules[Name] ? Name : never]?: OptionValue<Rules[Name]>;
};

/** The options with their defaults filled in. */
export type FilledOptions<Rules extends OptionRules> = {
  readonly [Name in keyof Rules]:
    | OptionValue<Rules[Name]>
    | (Rules[Name] extends { readonly default: undefined } ? undefined : never);
};

const checks: Record<keyof OptionKinds, (what: string, value: unknown) => unknown> = {
  count: (what, value) => checkInteger(what, value, 1),
  whole: (what, value) => checkInteger(what, value, 0),
  counts: (what, value) => {
    if (Array.isArray(value) && value.length > 0)
      return value.map((entry) => checkInteger(`${what}: each entry`, entry, 1));
    throw new PartwiseError(
      'option',
      `${what} must be a list of whole numbers, such as [20, 10], but is ${describeValue(value)}.`,
    );
  },
  finite: (what, value) => checkNumber(what, value, 'finite'),
  nonnegative: (what, value) => checkNumber(what, value, 'nonnegative'),
  positive: (what, value) => checkNumber(what, value, 'positive'),
  boolean: checkBoolean,
};

/** A model's own options, and those that it has by its kind. */
export const rulesOf = ({ options, input }: { options: OptionRules; input?: string }): OptionRules => ({
  ...options,
  missing: options.missing ?? { is: 'boolean', default: false },
  ...(input === 'views' ? { views: { is: 'count', default: undefined } } : {}),
});

export function fillOptions(model: string, rules: OptionRules, given: unknown): Record<string, unknown> {
  checkOptions(model, given, Object.keys(rules), (key) =>
    [...compileOptionNames, ...fitOptionNames].includes(key)
      ? `It is one of fit: write ${model}(…).fit(X, { ${key}: … }).`
      : undefined,
  );
  return Object.fromEntries(
    Object.entries(rules).map(([name, rule]) => {
      const value = (given as Record<string, unknown>)[name] ?? rule.default;
      const what = `The option ${name} of ${model}`;
      if (value === undefined && 'default' in rule) return [name, undefined];
      if (value === undefined)
        throw new PartwiseError('option', `${model} needs the option ${name}. Give it as ${model}({ ${name}: … }).`);
      if (typeof rule.is === 'string') return [name, checks[rule.is](what, value)];
      return [
        name,
        rule.or && typeof value !== 'string' ? checks[rule.or](what, value) : checkChoice(what, value, rule.is),
      ];
    }),
  );
}
