// The program that does what the page does.
import { argumentsOf, dimsOf, equalitiesIn, freeDimensions, solversOf, usedSymbols } from './problem.js';

function literal(value) {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value === 'object') return record(Object.entries(value).map(([key, entry]) => [key, literal(entry)]));
  if (typeof value !== 'string') return value > 0 && value < 1e-3 ? value.toExponential() : String(value);
  const quote = /['\n]/.test(value) ? '`' : "'";
  return quote + value.replace(quote === '`' ? /[\\`$]/g : /\\/g, '\\$&').replaceAll('\r', '\\r') + quote;
}

const record = (entries) => `{ ${entries.map(([key, code]) => `${key}: ${code}`).join(', ')} }`;

/** The options of `fit`. One that is left empty keeps its default. */
export function fitOptions({ init, maxIterations, tolerance, seed, backend }) {
  const options = Object.entries({ init, maxIterations, tolerance, seed, backend });
  return Object.fromEntries(options.filter(([, value]) => value !== null));
}

export const holds = (problem, name) => problem.leaves.some((leaf) => leaf.name === name);
export const graphsOf = (state, problem) =>
  state.symbols.filter(({ kind, name }) => kind === 'graph' && holds(problem, name));
export const fileNameOf = ({ data, file }) => (data === 'file' ? file : `${data}.csv`);

export function toTypeScript(state, traits, problem) {
  const imports = new Set();
  const call = (name, ...args) => {
    imports.add(name);
    return `${name}(${args.filter(Boolean).join(', ')})`;
  };
  const optional = (options) => {
    const given = Object.entries(options).filter(([, value]) => value);
    return given.length > 0 && literal(Object.fromEntries(given));
  };
  const declare = (symbol) => {
    const name = literal(symbol.name);
    if (symbol.kind === 'graph') return call('graph', name, "'n'");
    if (symbol.kind === 'parameter')
      return call('parameter', name, literal(symbol.value), optional({ signed: symbol.value < 0 }));
    const constraints = symbol.constraints.map((one) => call(one[0], ...argumentsOf(one).map(literal)));
    return call('variable', name, literal(dimsOf(symbol)), ...constraints);
  };
  const parsed = (text) => call('formula', literal(text.trim().replace(/\s*\n\s*/g, ' ')), 'scope');

  const isFile = state.data === 'file';
  const read = `await ${call('readMatrix', literal(fileNameOf(state)), optional({ variable: isFile && state.matrix }))}`;
  const oriented = isFile && state.transposed ? `(${read}).transpose()` : read;
  const equalities = equalitiesIn(state.equalities).map(({ sides }) => call('equal', ...sides.map(parsed)));
  const solvers = solversOf(state, problem);
  const [first, ...others] = problem.variables.map(({ name }) => solvers[name]);
  const solver = others.every((other) => other === first) ? first : solvers;
  const values = [
    ...(holds(problem, 'X') ? [['X', 'samples']] : []),
    ...graphsOf(state, problem).map(({ name, neighbors }) => [
      name,
      call('knnGraph', 'samples', literal({ neighbors })),
    ]),
    ...freeDimensions(state).map((name) => [name, state[name]]),
  ];
  const body = [
    'const scope = {',
    `  X: ${call('data', "'X'", "['n', 'm']", optional(traits))},`,
    ...usedSymbols(state).map((symbol) => `  ${symbol.name}: ${declare(symbol)},`),
    '};',
    `const objective = ${parsed(state.objective)};`,
    `const problem = ${call('minimize', 'objective')}${equalities.map((one) => `\n  .subjectTo(${one})`).join('')};`,
    `const plan = ${call('compile', 'problem', optional({ solver }))};`,
    'console.log(plan.explain());',
    '',
    `const samples = ${state.scaling === 'none' ? oriented : call(state.scaling, oriented)};`,
    'const fit = await plan.fit(',
    `  ${record(values)},`,
    `  ${literal(fitOptions(state))},`,
    ');',
    'console.log(fit);',
  ];
  return [`import { ${[...imports].sort().join(', ')} } from 'partwise';`, '', ...body, ''].join('\n');
}
