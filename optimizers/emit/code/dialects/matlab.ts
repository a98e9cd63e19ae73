import { BREAK, type Dialect, joined, printable } from './dialect.js';

const INDENT = '  ';

const comments = (words: readonly string[]): string[] => words.map((line) => `${INDENT}% ${printable(line)}`.trimEnd());

const assigning = (targets: readonly string[]): string =>
  targets.length > 0
    ? `${targets.length > 1 ? `[${joined(targets)}]` : targets[0]} =${targets.length > 1 ? BREAK : ' '}`
    : '';

const READ_OPTIONS = `function [init, max_iterations, tolerance, seed] = read_options(given)
  options = struct('init', struct(), 'maxIterations', 1000, 'tolerance', 1e-6, 'seed', 0);
  if isempty(given), given = struct(); end
  if ~isstruct(given), fail('The options must be a struct.'); end
  for name = fieldnames(given)'
    if ~isfield(options, name{1})
      fail('There is no option ', name{1}, '. The options are init, maxIterations, tolerance and seed.');
    end
    if ~isempty(given.(name{1})), options.(name{1}) = given.(name{1}); end
  end
  init = options.init;
  [max_iterations, tolerance, seed] = deal(double(options.maxIterations), double(options.tolerance), double(options.seed));
end`;

export const matlab: Dialect = {
  language: 'matlab',
  reserved: `break case catch classdef continue do else elseif end endarguments endclassdef endenumeration endevents endfor
endfunction endif endmethods endparfor endproperties endspmd endswitch endwhile end_try_catch end_unwind_protect for function
global if otherwise parfor persistent return spmd switch try until unwind_protect unwind_protect_cleanup while arguments
Inf NaN ans size length deal nargin nargout options pass read_options struct native2unicode uint8 varargin varargout`,
  indent: INDENT,
  comment: '%',
  hasFields: true,
  not: '~',
  transposed: "'",
  infinity: 'Inf',
  nan: 'NaN',
  point: '',
  strings: /(?<![\w)\]'])'(''|[^'])*'/g,
  infix: (operator, [left, right]) => {
    const spelled = { and: '&&', or: '||', '@': '*' }[operator as string];
    const isPlain = { '*': left || right, '/': right, '^': left && right }[operator as string] ?? true;
    return spelled ?? (isPlain ? operator : `.${operator}`);
  },
  string: (text) =>
    printable(text) === text
      ? `'${text.replaceAll("'", "''")}'`
      : `native2unicode(uint8([${new TextEncoder().encode(text).join(', ')}]), 'UTF-8')`,
  record: (entries) => `struct(${joined(entries.map((entry) => entry.join(', ')))})`,
  lambda: (parameters, body) => `@(${parameters}) ${body}`,
  continuation: () => ' ...',
  statement: (targets, value) => `${assigning(targets)}${value};`,
  fill: (targets, value) => `${assigning(targets)}${targets.length > 1 ? `deal(${value})` : value};`,
  opening: (kind, expression) => (kind === 'for' ? `for pass = 1:${expression}` : `${kind} ${expression ?? ''}`.trim()),
  end: ['end'],
  empty: [],
  leave: () => 'return',
  heading: (name, parameters, results, words) => [
    `function ${assigning(results)}${name}(${joined(parameters)})`,
    ...comments(words),
  ],
  closing: () => ['end'],
  mainHeading: (words) => [
    'function [factors, history] = factorize(values, options)',
    ...comments(words),
    `${INDENT}if nargin < 2, options = struct(); end`,
    `${INDENT}[init, max_iterations, tolerance, seed] = read_options(options);`,
  ],
  file: (_, functions, library) => `${[...functions, ...library, READ_OPTIONS].join('\n\n')}\n`,
};
