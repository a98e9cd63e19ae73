import { MissingValueError, PartwiseError } from '../../../core/base/errors.js';
import { Fit } from '../../../optimizers/fit/fit.js';

const lacked = new WeakMap<Fit, readonly string[]>();

/** The values that a fit could need, and that were left out when it was saved. */
export const lackedBy = (fit: Fit): readonly string[] => lacked.get(fit) ?? [];

/** Wraps the fit's methods, so that an error about a missing value says that it was left out of the file. */
export function lacking(fit: Fit, names: readonly string[]): Fit {
  if (names.length === 0) return fit;
  lacked.set(fit, names);
  const explain = (cause: unknown): never => {
    if (!(cause instanceof MissingValueError || cause instanceof TypeError)) throw cause;
    const seen = `This fit was saved with { data: false }, so it lacks ${names.join(', ')}`;
    const advice = 'Save the original fit without that option';
    throw new PartwiseError('name', `${seen}. ${advice}. The fault was: ${cause.message}`, { cause });
  };
  for (const name of ['transform', 'labels']) {
    const method = Reflect.get(fit, name) as ((...args: unknown[]) => Promise<unknown>) | undefined;
    if (!method) continue;
    const value = (...args: unknown[]) =>
      method.apply(fit, args).then((result) => (result instanceof Fit ? lacking(result, names) : result), explain);
    Object.defineProperty(fit, name, { value });
  }
  return fit;
}
