import { it } from 'vitest';
import * as p from '../../../../index.js';
import { A, H, refusal, W, X } from '../../../optimizers/support.js';

it.each([
  ['a product', () => W.matmul(X), 'shape', /W \(n × k\) by X \(n × m\).*\.T/],
  ['a difference', () => X.minus(W), 'shape', /X \(n × m\) and W \(n × k\)/],
  ['a divergence', () => p.kl(X, W), 'shape', /X \(n × m\).*W \(n × k\)/],
  ['weights', () => p.sumSquares(X, { weights: W }), 'shape', /W \(n × k\)/],
  ['a graph on another dimension', () => p.smoothness(H, A), 'shape', /H is k × m and A is n × n.*\.T/],
  ['a trace', () => p.trace(W), 'shape', /trace\(W\).*n × k/],
  ['a determinant', () => p.logDet(W), 'shape', /logDet\(W\).*n × k/],
  ['an atom with too few arguments', () => p.smoothness(A), undefined, /smoothness.*argument/],
  ['an equality', () => p.equal(W, H), 'shape', /W \(n × k\) and H \(k × m\)/],
  ['a matrix as a term', () => p.minimize(W), 'shape', /W \(n × k\).*sumSquares/],
  ['oblong symmetric data', () => p.data('S', ['n', 'm'], { symmetric: true }), 'shape', /S.*n × m/],
  ['data named as a variable', () => p.minimize(p.sum(W), p.sum(p.data('W', ['n', 'k']))), 'name', /'W'.*two things/],
  ['a parameter named as a dimension', () => p.minimize(p.sum(W).times(p.parameter('k', 1))), 'name', /'k'.*dimension/],
  ['a misspelt trait', () => p.data('Y', ['n', 'm'], { nonegative: true }), 'option', /'nonnegative'/],
  ['a misspelt axis', () => p.l21(W, 'row'), undefined, /'rows'/],
  ['an uncalled constraint', () => p.variable('V', ['n', 'k'], p.nonnegative), 'value', /V.*parentheses/],
  ['an empty box', () => p.box(2, 1), undefined, /box/],
  ['numbers in place of data', () => W.matmul([[1]]), 'value', /data\(name, dims\)/],
  ['a negative default', () => p.parameter('mu', -1), 'value', /mu.*-1/],
  ['a variable without a value', () => p.evaluate(W, {}), 'name', /variable W/],
  ['the root of a negative cell', () => p.evaluate(p.sqrt(X.minus(2)), { X: [[1]] }), 'domain', /X/],
  ['a slice past the end', () => p.evaluate(p.slice(X, 'rows', 1, 2), { X: [[1], [2]] }), 'shape', /\bn\b|X/],
  ['a reshape to another count', () => p.evaluate(p.reshape(X, [3, 1]), { X: [[1], [2]] }), 'shape', /X|n × m/],
  [
    'a typed array that is too short',
    () => p.evaluate(X, { X: { rows: 2, columns: 2, data: new Float64Array(3) } }),
    'shape',
    /X.*3/,
  ],
])('refuses %s in the names of its user', (_, work, code, pattern) => refusal(work, code, pattern));
