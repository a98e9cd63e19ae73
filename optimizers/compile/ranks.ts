import { namesIn } from '../../core/compiler/language/dimensions.js';
import { dimensionNames, type Problem } from '../../core/compiler/language/problem.js';

/** The named dimensions that no data has. */
export function freeDimensions({ leaves, roots }: Problem): string[] {
  const ofData = leaves
    .filter((leaf) => leaf.kind === 'data' && !leaf.value)
    .flatMap(({ dims }) => dims.flatMap(namesIn));
  return dimensionNames([...leaves, ...roots]).filter((name) => !ofData.includes(name));
}

/** The dimensions that are taken to be short before any size is known. */
export function ranksOf(problem: Problem): Set<string> {
  const numerals = problem.leaves.flatMap(({ dims }) => dims.filter((dimension) => Number(dimension) <= 256));
  return new Set([...freeDimensions(problem), ...numerals]);
}
