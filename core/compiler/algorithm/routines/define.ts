import { identityOf } from '../../language/intern.js';
import type { Routine } from '../../language/node.js';

/** Makes the routines of one name. Equal attributes give one object, so that equal calls are one node. */
export function defineRoutine<Attributes extends (string | number | boolean | object | undefined)[]>(
  name: string,
  describe: (...attributes: Attributes) => Omit<Routine, 'name' | 'attributes'>,
): (...attributes: Attributes) => Routine {
  const known = new Map<string, WeakRef<Routine>>();
  return (...attributes) => {
    const key = attributes.map((value) => (typeof value === 'object' ? identityOf(value) : value)).join();
    const routine = known.get(key)?.deref() ?? { name, attributes, ...describe(...attributes) };
    known.set(key, new WeakRef(routine));
    return routine;
  };
}
