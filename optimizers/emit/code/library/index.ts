import { arithmetic } from './arithmetic.js';
import { control } from './control.js';
import { decompositions } from './decompositions.js';
import type { Language } from './entry.js';
import { inputs } from './inputs.js';
import { projections } from './projections.js';
import { rowSteps } from './row-steps.js';
import { sparse } from './sparse.js';
import { sweeps } from './sweeps.js';

export type { Language };

/** Those that cost more than a pass over their arguments. */
export const costly = { ...sweeps, ...projections, ...rowSteps, ...decompositions };

/** Every function that exported code can call, in the order in which a file defines them. */
export const library = { ...costly, ...sparse, ...arithmetic, ...inputs, ...control };

export type FunctionName = keyof typeof library;

export const isDefinition = (text: string): boolean => text.startsWith('\n');

/** The definitions of the functions that some code calls, and of those that they call. */
export function definitionsFor(called: Iterable<FunctionName>, language: Language): string[] {
  const needed = new Set<string>(called);
  for (const name of needed) {
    const code = library[name as FunctionName][language].replace(/""".*|[#%] .*/g, '');
    for (const [word] of code.matchAll(/(?<![.\w])(\w+(?=\()|[A-Z]{4,})/g))
      if (Object.hasOwn(library, word)) needed.add(word);
  }
  return Object.entries(library)
    .filter(([name, entry]) => needed.has(name) && isDefinition(entry[language]))
    .map(([, entry]) => entry[language].slice(1));
}
