// Reads printed formulas as a reader of the paper would, and evaluates them on nested arrays. It shares no code with the
// product: it knows the usual precedences, and the signs as the notation defines them.

import {
  build,
  largest,
  map,
  mapSingularValues,
  product,
  singularValues,
  softThreshold,
  total,
  transpose,
} from '../../generated/arrays.js';
import * as sweeps from './sweeps.js';

/** The formula uses a routine that the reader does not carry out. */
export class Unreadable extends Error {}

const tokensOf = (text) =>
  text
    .replace(/\\[,;]|\\q?quad|\\allowbreak|\{\}/g, ' ')
    .match(/\\(?:text|operatorname|math[a-z]+)\{[^}]*\}|\\tfrac12|\\[a-zA-Z]+|\\\||\d+(?:\.\d+)?|\S/g);

/** One spelling for a symbol, whatever its braces. */
export const keyOf = (symbol) => tokensOf(symbol).join('').replace(/[{}]/g, '');

const isScalar = (A) => A.length === 1 && A[0].length === 1;
const shapeOf = (A) => `${A.length} × ${A[0].length}`;

function entrywise(entry, ...all) {
  if (all.some((A) => A.byRow)) return { byRow: (i) => entrywise(entry, ...all.map((A) => A.byRow?.(i) ?? A)) };
  const [rows, columns] = [Math.max(...all.map((A) => A.length)), Math.max(...all.map((A) => A[0].length))];
  if (all.some((A) => (A.length > 1 && A.length < rows) || (A[0].length > 1 && A[0].length < columns)))
    throw new Error(`These shapes do not fit: ${all.map(shapeOf).join(', ')}`);
  return build(rows, columns, (i, j) => entry(...all.map((A) => A[i % A.length][j % A[0].length])));
}

const [times, over] = [(a, b) => (a === 0 || b === 0 ? 0 : a * b), (a, b) => (a === 0 ? 0 : a / b)];
const sum = (A) => [[total(A, (value) => value)]];

function multiplied(A, B) {
  if (isScalar(A) || isScalar(B)) return entrywise(times, A, B);
  if (A[0].length !== B.length) throw new Error(`A product of ${shapeOf(A)} and ${shapeOf(B)}`);
  return build(A.length, B[0].length, (i, j) => total([A[i]], (value, _, l) => times(value, B[l][j])));
}

const tall = (A) => (A.length < A[0].length ? transpose(A) : A);
const spectrally = (A, f) => (tall(A) === A ? mapSingularValues(A, f) : transpose(mapSingularValues(transpose(A), f)));
const inverse = (A) =>
  transpose(
    spectrally(A, (value) => (value > 1e-12 * singularValues(tall(A)).reduce((a, b) => a + b) ? 1 / value : 0)),
  );
const diag = (v) => v.flat().map((value, i, all) => all.map((_, j) => (i === j ? value : 0)));
const rowSums = (A) => A.map((row) => sum([row])[0]);
const each = (entry) => (args) => entrywise(entry, ...args);

function shrink([A, width], axis) {
  const squares = map(A, (value) => value * value);
  const lengths = { rows: rowSums, columns: (B) => transpose(rowSums(transpose(B))), all: sum }[axis](squares);
  return entrywise(
    (value, square, by) => times(value, Math.max(1 - over(by, Math.sqrt(square)), 0)),
    A,
    lengths,
    width,
  );
}

const functions = {
  sum: ([A]) => sum(A),
  tr: ([A]) => sum([A.map((row, i) => row[i])]),
  diag: ([v]) => diag(v),
  log: each(Math.log),
  // The reader has no stable forms, and gives up where a number would overflow.
  exp: ([A]) => largest(A) < 700 && map(A, Math.exp),
  sign: each(Math.sign),
  min: each(Math.min),
  max: (args) => (args.length > 1 ? each(Math.max)(args) : [[Math.max(...args[0].flat())]]),
  rowMax: ([A]) => A.map((row) => [Math.max(...row)]),
  columnMax: ([A]) => [transpose(A).map((column) => Math.max(...column))],
  sigmoid: each((x) => 1 / (1 + Math.exp(-x))),
  softplus: each((x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)))),
  soft: each(softThreshold),
  clip: each((x) => Math.min(Math.max(x, 1 / 16), 16)),
  fix: each((x, mask, value) => (mask !== 0 ? value : x)),
  sqdist: ([A, B]) => A.map((a) => B.map((b) => total([a], (value, _, j) => (value - b[j]) ** 2))),
  polar: ([A]) => spectrally(A, () => 1),
  logdet: ([A]) => sum([singularValues(A).map(Math.log)]),
  grad: ([A], name) => name === 'logDet' && inverse(A),
  prox: ([[[step]], A], name) => name === 'nuclear' && spectrally(A, (value) => Math.max(value - step, 0)),
  reshape: ([A], shape, swap, scope) => {
    const [[rows, columns], [a, b]] = [shape.split('\\times'), swap?.split(',') ?? []].map((sizes) =>
      sizes.map((size) => scope.number(size)),
    );
    const cells = swap ? A.flatMap((row) => transpose(build(a, b, (i, j) => row[i * b + j])).flat()) : A.flat();
    return build(rows, columns, (i, j) => cells[i * columns + j]);
  },
  proj: ([A], name, _, scope) => scope.project?.(name, A),
  grams: ([A, B]) => ({ byRow: (i) => [transpose(B), diag([A[i]]), B].reduce(product) }),
  shrink,
  ...sweeps,
};

const norms = {
  F: (A) => [[Math.sqrt(total(A, (value) => value * value))]],
  2: (A) => [[Math.max(...singularValues(tall(A)))]],
  '*': (A) => sum([singularValues(tall(A))]),
};

const binary = { '+': (a, b) => a + b, '-': (a, b) => a - b, '\\odot': times, '\\oslash': over, '/': over };
const ENDS = new Set([
  undefined,
  ...Object.keys(binary),
  ...') ] } , > = \\| \\rVert \\rvert \\rangle \\times \\otimes'.split(' '),
]);

/** Each method reads one construct, and returns its value as a function of a scope. */
class Parser {
  constructor(text, atoms) {
    Object.assign(this, { text, tokens: tokensOf(text), at: 0, atoms });
  }

  get next() {
    return this.tokens[this.at];
  }

  take(...wanted) {
    const found = wanted.every((token, ahead) => this.tokens[this.at + ahead] === token);
    if (found) this.at += wanted.length;
    return found;
  }

  closed(value, ...wanted) {
    if (!this.take(...wanted)) throw new Error(`${wanted.join('')} is missing before token ${this.at} of ${this.text}`);
    return value;
  }

  /** The text of the next token or group. */
  group() {
    if (!this.take('{')) return this.tokens[this.at++];
    const inner = [];
    while (!this.take('}')) inner.push(this.next === '{' ? `{${this.group()}}` : this.group());
    return inner.join(' ');
  }

  part(text) {
    return read(text, this.atoms);
  }

  chain(signs, operand, first = operand()) {
    if (!signs.includes(this.next)) return first;
    const [sign, second] = [this.tokens[this.at++], operand()];
    const kronecker = (A, B) => A.flatMap((a) => B.map((b) => a.flatMap((x) => b.map((y) => x * y))));
    const join = sign === '\\otimes' ? kronecker : (A, B) => entrywise(binary[sign], A, B);
    return this.chain(signs, operand, (scope) => join(first(scope), second(scope)));
  }

  sum() {
    const term = () => this.chain(['\\odot', '\\oslash', '/', '\\otimes'], () => this.product());
    return this.chain(['+', '-'], term, this.next === '-' ? () => [[0]] : undefined);
  }

  product() {
    const factors = [this.postfix(this.primary())];
    while (this.take('\\cdot') || !ENDS.has(this.next)) factors.push(this.postfix(this.primary()));
    return (scope) => factors.map((factor) => factor(scope)).reduce(multiplied);
  }

  postfix(base) {
    if (this.next === '[' && this.tokens[this.at + 2] === ']') {
      const index = Number(this.tokens[this.at + 1]) - 1;
      this.at += 3;
      return this.postfix((scope) => [[base(scope).flat()[index]]]);
    }
    if (!this.take('^')) return base;
    const above = this.group();
    const part = (sign) => (A) => map(A, (value) => Math.max(sign * value, 0));
    const marked = { '\\top': transpose, '\\dagger': inverse, '+': part(1), '-': part(-1) }[above];
    if (marked) return this.postfix((scope) => marked(base(scope)));
    const exponent = this.part(above.replace('\\odot', ''));
    return this.postfix((scope) => {
      if (!above.startsWith('\\odot') && !isScalar(base(scope)))
        throw new Error(`An unmarked power of a matrix in ${this.text}`);
      return entrywise((value, power) => value ** power, base(scope), exponent(scope));
    });
  }

  list(end) {
    const items = [this.sum()];
    while (this.take(',')) items.push(this.sum());
    return this.closed((scope) => items.map((item) => item(scope)), end);
  }

  /** An atom whose definition the notation gives: its sign with letters for the arguments, and its formula. */
  atom() {
    const start = this.at;
    for (const { sign, definitions } of this.atoms) {
      const args = {};
      const matches = sign.every((token) => {
        if (!/^(\\mathsf\{)?[A-Ca-c]\}?$/.test(token)) return this.take(token);
        args[keyOf(token)] = this.sum();
        return true;
      });
      if (matches)
        return (scope) => {
          const values = Object.fromEntries(Object.entries(args).map(([letter, arg]) => [letter, arg(scope)]));
          const fits = ({ size }) =>
            !size || size.map((own) => this.part(own)(scope)[0][0]).join(' × ') === shapeOf(Object.values(values)[0]);
          return this.part(definitions.find(fits).formula)(scope.with(values));
        };
      this.at = start;
    }
    return undefined;
  }

  constant(letter) {
    const below = this.closed(undefined, '_') ?? this.group();
    if (letter === 'M') return (scope) => scope.mask(keyOf(below));
    const sizes = below.split('\\times').map((size) => this.part(size));
    const offset = letter === 'J' ? Number(this.closed(undefined, '^') ?? this.group().replace(/[() ]/g, '')) : 0;
    return (scope) => {
      const [rows, columns = letter === 'I' ? rows : 1] = sizes.map((size) => size(scope)[0][0]);
      return build(rows, columns, (i, j) => Number(letter === '1' || j === i + offset));
    };
  }

  call(name) {
    const [below, above] = ['_', '^'].map((sign) =>
      this.take(sign) ? this.group().replace(/\\text|[{}]/g, '') : undefined,
    );
    const args = this.closed(undefined, '(') ?? this.list(')');
    return (scope) => {
      const value = functions[name]?.(args(scope), below, above, scope);
      if (!value) throw new Unreadable(name);
      return value;
    };
  }

  symbol(head) {
    let key = /^\\(bar|breve|check|wide[a-z]+|overline)$/.test(head) ? head + this.group() : head;
    const below = this.take('_') && this.group();
    if (key === 'L' && below) {
      const graph = this.part(below);
      return (scope) => entrywise(binary['-'], diag(rowSums(graph(scope))), graph(scope));
    }
    if (key === '\\varphi') {
      const [power, args] = [this.part(below), this.closed(undefined, '(') ?? this.list(')')];
      return (scope) => entrywise((t, c) => (c === 0 ? Math.log(t) : (t ** c - 1) / c), args(scope)[0], power(scope));
    }
    if (below) key += `_${below}`;
    while (this.take("'")) key += "'";
    if (this.next === '^' && this.tokens[this.at + 2]?.startsWith('\\mathrm') && this.take('^'))
      key += `^${this.group()}`;
    const isFunction = /^[fsg]$/.test(key) && this.take('(');
    const args = isFunction && this.list(')');
    return (scope) => (args ? scope.apply(key, args(scope)[0]) : scope.value(keyOf(key)));
  }

  primary() {
    const defined = this.atom();
    if (defined) return defined;
    const token = this.tokens[this.at++];
    if (/^\d/.test(token) || token === '\\tfrac12') return () => [[token === '\\tfrac12' ? 0.5 : Number(token)]];
    if (token === '\\tfrac') return this.part(`${this.group()} / ${this.group()}`);
    if (token === '(' || token === '{') return this.closed(this.sum(), token === '(' ? ')' : '}');
    if (token === '[') {
      const [left, right] = [this.closed(this.sum(), '>'), this.closed(this.sum(), ']')];
      return (scope) => entrywise((a, b) => Number(a > b), left(scope), right(scope));
    }
    if (token === '\\langle') {
      const pair = this.list('\\rangle');
      return (scope) => sum(entrywise(times, ...pair(scope)));
    }
    if (token === '\\lvert' || token === '\\lVert') {
      const inner = this.closed(this.sum(), token.replace('l', 'r'));
      const norm = token === '\\lvert' ? (A) => map(A, Math.abs) : (this.closed(undefined, '_') ?? norms[this.group()]);
      return (scope) => norm(inner(scope));
    }
    if (token === '\\log' && this.take('\\det')) return this.call('logdet');
    const [, name] = /^\\(?:operatorname\{|(?=(?:max|min|log|exp)$))(\w+)/.exec(token) ?? [];
    if (name) return this.call(name);
    return token.startsWith('\\mathbf') ? this.constant(token.at(-2)) : this.symbol(token);
  }
}

/** The value of a formula, as a function of a scope. `atoms` are the definitions that `atomsIn` finds. */
export function read(text, atoms = []) {
  const parser = new Parser(text, atoms);
  const value = parser.sum();
  if (parser.next !== undefined) throw new Error(`Cannot read on from token ${parser.at} of ${text}`);
  return value;
}

/** The lines of the notation that define an atom by a formula. The reader knows traces and Laplacians by itself. */
export function atomsIn(text) {
  const lines = text.matchAll(
    /^\\item \$([^$]+?(?:\)|\\rVert\S*)) = ([^$]+)\$(?: for \$\S+ \\in \\mathbb\{R\}\^\{(.*)\}\$)?\.$/gm,
  );
  const bySign = [...lines].reduce((all, line) => all.set(line[1], [...(all.get(line[1]) ?? []), line]), new Map());
  return [...bySign]
    .filter(([sign]) => !sign.includes('L_'))
    .map(([sign, own]) => ({
      sign: tokensOf(sign),
      definitions: own.map(([, , formula, size]) => ({ formula, size: size?.split('\\times') })),
    }));
}
