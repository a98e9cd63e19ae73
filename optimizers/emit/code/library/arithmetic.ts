// Entrywise functions and sums. MATLAB's own would turn complex outside their domains, and its max and min pass over NaN.
import type { Entries } from './entry.js';

const builtIn = (name: string) => ({ numpy: `np.${name}($*)`, matlab: `${name}($*)` });

const constant = (name: string, exponent: number, meaning: string) => ({
  numpy: `\n${name} = 2.0 ** ${exponent}  # ${meaning}`,
  matlab: `\nfunction value = ${name}\n  value = 2 ^ ${exponent};  % ${meaning}\nend`,
});

const realOnly = (name: string, numpy: string, parameters: string, least: number, formula: string) => ({
  numpy,
  matlab: `\nfunction B = ${name}(${parameters})\n  A(A < ${least}) = NaN;\n  B = ${formula};\nend`,
});

const extreme = (name: string) => ({
  numpy: `np.${name}($*)`,
  matlab: `\nfunction C = ${name}(A, B)\n  C = ${name.slice(0, 3)}(A, B);\n  C(isnan(A) | isnan(B)) = NaN;\nend`,
});

export const arithmetic = {
  EPSILON: constant('EPSILON', -53, 'The rounding unit.'),
  NEGLIGIBLE: constant('NEGLIGIBLE', -70, 'A share of the largest entry that does not count.'),
  TINY: constant('TINY', -900, 'Keeps a divisor from being zero.'),
  exp: builtIn('exp'),
  abs: { numpy: 'abs($0)', matlab: 'abs($0)' },
  sign: builtIn('sign'),
  floor: builtIn('floor'),
  isfinite: builtIn('isfinite'),
  kron: builtIn('kron'),
  root: realOnly('root', 'np.sqrt($0)', 'A', 0, 'sqrt(A)'),
  logarithm: realOnly('logarithm', 'np.log($0)', 'A', 0, 'log(A)'),
  log_one_plus: realOnly('log_one_plus', 'np.log1p($0)', 'A', -1, 'log1p(A)'),
  real_power: realOnly('real_power', 'np.power($*)', 'A, p', 0, 'A .^ p'),
  maximum: extreme('maximum'),
  minimum: extreme('minimum'),
  greater: { numpy: 'np.float64(#0 > #1)', matlab: 'double(#0 > #1)' },
  multiply: {
    numpy: `
def multiply(A, B):
    """A * B, where 0 times anything is 0."""
    C = np.multiply(A, B)
    return np.where((A == 0) | (B == 0), 0.0, C)[()] if np.isnan(C).any() else C`,
    matlab: `
function C = multiply(A, B)
  % A .* B, where 0 times anything is 0.
  C = A .* B;
  if any(isnan(C(:))), C(A == 0 | B == 0) = 0; end
end`,
  },
  divide: {
    numpy: `
def divide(A, B):
    """A / B, where 0 over anything is 0."""
    C = np.divide(A, B)
    return np.where(A == 0, 0.0, C)[()] if np.isnan(C).any() else C`,
    matlab: `
function C = divide(A, B)
  % A ./ B, where 0 over anything is 0.
  C = A ./ B;
  if any(isnan(C(:))), C(A == 0 & isnan(C)) = 0; end
end`,
  },
  total: { numpy: 'np.sum($0)', matlab: '\nfunction value = total(A)\n  value = sum(sum(A));\nend' },
  inner: { numpy: 'np.vdot($*)', matlab: "\nfunction value = inner(A, B)\n  value = A(:)' * B(:);\nend" },
  sum_squares: {
    numpy: '\ndef sum_squares(A):\n    return np.vdot(A, A)',
    matlab: "\nfunction value = sum_squares(A)\n  value = A(:)' * A(:);\nend",
  },
  largest: {
    numpy: 'np.max($0)',
    matlab: `
function value = largest(A)
  value = max(A(:));
  value(any(isnan(A(:)))) = NaN;
end`,
  },
  row_sums: {
    numpy: '\ndef row_sums(A):\n    return np.reshape(A.sum(axis=1), (-1, 1))',
    matlab: 'full(sum($0, 2))',
  },
  column_sums: {
    numpy: '\ndef column_sums(A):\n    return np.reshape(A.sum(axis=0), (1, -1))',
    matlab: 'full(sum($0, 1))',
  },
  row_maxima: { numpy: '#0.max(axis=1, keepdims=True)', matlab: 'max($0, [], 2)' },
  zeros: { numpy: 'np.zeros(($0, $1))', matlab: 'zeros($0, $1)' },
  identity: { numpy: 'np.eye($0)', matlab: 'full(eye($0))' },
  diagonal: { numpy: 'np.diagflat($0)', matlab: 'full(diag($0))' },
  reshaped: { numpy: 'np.reshape($0, ($1, $2))', matlab: "reshape(#0', $2, $1)'" },
  swap_axes: {
    numpy: `
def swap_axes(A, slow, fast):
    """Reorders the columns from slow*fast to fast*slow."""
    return A.reshape(-1, slow, fast).swapaxes(1, 2).reshape(len(A), -1)`,
    matlab: `
function A = swap_axes(A, slow, fast)
  % Reorders the columns from slow*fast to fast*slow.
  A = A(:, reshape(1:slow * fast, fast, slow)');
end`,
  },
  where: {
    numpy: 'np.where($*)',
    matlab: `
function B = where(condition, A, B)
  A = A + zeros(size(condition));
  B = B + zeros(size(condition));
  B(condition) = A(condition);
end`,
  },
  clip: {
    numpy: 'np.clip($*)',
    matlab: '\nfunction A = clip(A, low, high)\n  A = minimum(maximum(A, low), high);\nend',
  },
} satisfies Entries;
