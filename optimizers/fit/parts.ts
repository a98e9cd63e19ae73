import { PartwiseError } from '../../core/base/errors.js';
import { UNIT } from '../../core/compiler/language/dimensions.js';
import type { DenseMatrix } from '../../core/numeric/matrix/dense.js';
import { Fit } from './fit.js';

export type Part = 'codes' | 'components';

/** The one factor that joins a free dimension to the rows of the data (the codes) or to its columns (the components). */
function factorOf(owner: string, { plan, factors }: Fit, part: Part): DenseMatrix {
  const { leaves, variables } = plan.algorithm.problem;
  const given = leaves.filter(({ kind, dims }) => kind === 'data' && !dims.includes(UNIT)).map(({ dims }) => dims);
  const tables = given.filter(([rows, columns]) => rows !== columns);
  const sides = (tables.length > 0 ? tables : given).map((dims) => dims[part === 'codes' ? 0 : 1]);
  const isFree = (dimension: string): boolean => dimension !== UNIT && !given.flat().includes(dimension);
  const found = variables.filter(({ dims }) => dims.some(isFree) && dims.some((side) => sides.includes(side)));
  if (found.length === 1) {
    const [{ name, dims }] = found;
    return isFree(dims[0]) === (part === 'components') ? factors[name] : factors[name].transpose();
  }
  const shapes = Object.entries(factors).map(([name, { rows, columns }]) => `${name} (${rows} × ${columns})`);
  throw new PartwiseError(
    'value',
    `${owner} cannot tell which of ${shapes.join(', ')} holds the ${part}. Give the one from fit.factors that has a row for each ${part === 'codes' ? 'sample' : 'component'}, with .transpose() if need be.`,
  );
}

/** The codes or the components of any fit. Anything else is taken to be that matrix itself. */
export function partOf(owner: string, source: unknown, part: Part): unknown {
  const own = (Object(source) as Partial<Record<Part, unknown>>)[part];
  return own ?? (source instanceof Fit ? factorOf(owner, source, part) : source);
}
