// The words at the top of an exported file.
import { RELEASE } from '../../../core/base/release.js';
import { showDims } from '../../../core/compiler/language/dimensions.js';
import { type Algorithm, stepsOf } from '../../compile/algorithm.js';
import { freeDimensions } from '../../compile/ranks.js';
import { warningsOf } from '../text.js';
import { WIDTH, wrapWords } from './dialects/wrap.js';
import type { External } from './lower/externals.js';
import { givenData, parametersOf, traitsOf } from './program/inputs.js';

export function headerOf(
  algorithm: Algorithm,
  externals: readonly External[],
  keyOf: (name: string) => string,
): string[] {
  const { problem } = algorithm;
  const described = (name: string, ...facts: string[]): string => {
    const all = keyOf(name) === name ? facts : [`for ${name}`, ...facts];
    return all.length > 0 ? `${keyOf(name)} (${all.join(', ')})` : name;
  };
  const values = [
    ...givenData(problem).map((leaf) => described(leaf.name, showDims(leaf.dims), ...traitsOf(leaf))),
    ...freeDimensions(problem).map((name) => described(name)),
    ...parametersOf(problem).map(({ name, initial }) => described(name, `by default ${initial}`)),
    ...externals.map(({ name, origin, rules }) =>
      described(
        name,
        `the functions of ${origin} by name: ${[...rules].map(([rule, parameters]) => `${rule}(${parameters})`).join(', ')}`,
      ),
    ),
  ];
  const steps = stepsOf(algorithm).filter(({ variable }) => problem.variables.includes(variable));
  const factors = problem.variables.map((variable) => {
    const step = steps.find((own) => own.variable === variable);
    return described(variable.name, showDims(variable.dims), ...(step ? [step.solver] : []));
  });
  return [
    ...String(problem).split('\n'),
    '',
    `values: ${values.join(', ')}`,
    `factors, init: ${factors.join(', ')}`,
    `history: the objective from the start on. Derived by Partwise ${RELEASE}.`,
    ...[...algorithm.notes, ...warningsOf(algorithm)],
  ].flatMap((line) => wrapWords(line, WIDTH - 8));
}
