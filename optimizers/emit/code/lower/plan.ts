import { computedBy, statementsIn, workOf } from '../../../../core/compiler/algorithm/traversal.js';
import { untransposed } from '../../../../core/compiler/language/algebra/index.js';
import type { Node } from '../../../../core/compiler/language/node.js';
import type { Algorithm } from '../../../compile/algorithm.js';
import { eagerPartsOf, headOf } from '../expression.js';
import type { Externals } from './externals.js';
import { Storage } from './storage.js';
import { Translation } from './translation.js';

const slotsOf = ({ iteration }: Algorithm): Node[] =>
  statementsIn(iteration).flatMap((statement) => (statement.kind === 'assign' ? statement.target : []));

/**
 * Translates one iteration in its order, so that each product is planned around those before it. Data that it would make dense
 * is made so once, when it is read.
 */
export function planned(algorithm: Algorithm, externals: Externals, dense = slotsOf(algorithm)): Translation {
  const storage = new Storage(algorithm, dense);
  const translation = new Translation(storage, externals, new Translation(storage, externals));
  const values = workOf(algorithm.iteration, undefined, (matrix) => storage.patternOf(matrix) !== undefined).map(
    (item) => {
      const value = translation.value(computedBy(item));
      if (item.kind === 'assign') translation.chains.noteAssignment(item.target);
      return value;
    },
  );
  const densified = eagerPartsOf(values)
    .flatMap((part) => (headOf(part) === 'dense' ? untransposed(part.args[0]) : []))
    .filter((matrix) => matrix.kind === 'data' && !storage.isHeldWhole(matrix));
  return densified.length > 0 ? planned(algorithm, externals, [...dense, ...densified]) : translation;
}
