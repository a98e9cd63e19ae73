import { expect, test } from 'vitest';
import { routines } from '../../../core/compiler/algorithm/routines/index.js';
import { descendants } from '../../../core/compiler/language/node.js';
import * as p from '../../../index.js';
import { samples } from '../../models/catalogue/sample-data.js';
import { releaseProblems } from '../../releases/problems.mjs';

const plans = [
  ...Object.entries(releaseProblems(p)).map(([name, { plan }]) => [name, () => plan]),
  ...samples.map(({ name, options }) => [`${name} ${JSON.stringify(options)}`, () => ({ ...p })[name](options).plan]),
];

/** The nodes in some plain data. Anything else that is no plain data fails, and so does a break outside a loop. */
function nodesIn(value, inLoop = false, seen = new Set()) {
  if (Object(value) !== value || (value.kind === 'procedure' && seen.has(value))) return [];
  if ('hash' in value) return [value];
  seen.add(value);
  if (![Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value)))
    throw new Error(`No plain data: ${value}`);
  if (value.kind === 'break' && !inLoop) throw new Error('A break lies outside the loops of its procedure.');
  const isInside = value.kind === 'repeat' || value.kind === 'while' || (inLoop && value.kind !== 'procedure');
  return Object.values(value).flatMap((part) => nodesIn(part, isInside, seen));
}

test.each(plans)('the algorithm of %s is plain data, and calls only listed routines and numeric atoms', (_, planOf) => {
  const { problem, ranks, ...algorithm } = planOf().algorithm;
  const open = (node) => (node.kind === 'atom' ? [...node.args, node.rules.body(node.args)] : node.args);
  const nodes = descendants(nodesIn(algorithm), open);
  const atoms = descendants(problem.roots, open).flatMap(({ rules }) =>
    rules ? [rules.name, `∇${rules.name}`, `prox ${rules.name}`] : [],
  );
  expect(problem.variables.every((variable) => nodes.includes(variable))).toBe(true);
  for (const { routine } of nodes.filter(({ kind }) => kind === 'call')) {
    if (routine.attributes) expect(routines[routine.name](...routine.attributes)).toBe(routine);
    else expect(atoms).toContain(routine.name);
  }
});
