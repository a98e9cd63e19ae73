// Steps that solve one equation for each row.
import type { Entries } from './entry.js';

export const rowSteps = {
  sum_to_one: {
    numpy: `
def sum_to_one(V, negative, positive, least, exponent):
    """V ((negative + max(nu, 0)) / (positive + max(-nu, 0)))^exponent, for the nu that makes each row sum to 1."""
    below = np.where(V > 0, positive - negative, np.inf).min(axis=1, keepdims=True)
    above = np.where(V > 0, positive - negative, -np.inf).max(axis=1, keepdims=True)
    nu = np.minimum(np.maximum(0, below), above)
    for _ in range(200):
        top, bottom = negative + np.maximum(nu, 0), positive + np.maximum(-nu, 0)
        U = multiply(V, np.where(top == bottom, 1, top / bottom) ** exponent)
        sums = row_sums(U)
        below, above = np.where(sums < 1, nu, below), np.where(sums < 1, above, nu)
        newton = nu + (1 - sums) / row_sums(exponent * divide(U, np.where(nu >= 0, top, bottom)))
        step = np.where((newton > below) & (newton < above), newton, (below + above) / 2)
        moves = (abs(sums - 1) >= 1e-14) & (abs(step - nu) > 0)
        if not moves.any():
            break
        nu = np.where(moves, step, nu)
    U = np.where((sums > 0) & (sums < np.inf) & (V > 0), np.maximum(U / sums, least), V)
    return np.where(np.isfinite(negative + positive), U, np.nan)`,
    matlab: `
function U = sum_to_one(V, negative, positive, least, exponent)
  % V ((negative + max(nu, 0)) / (positive + max(-nu, 0)))^exponent, for the nu that makes each row sum to 1.
  below = min(where(V > 0, positive - negative, Inf), [], 2);
  above = max(where(V > 0, positive - negative, -Inf), [], 2);
  nu = min(max(0, below), above);
  for pass = 1:200
    top = negative + max(nu, 0);
    bottom = positive + max(-nu, 0);
    U = multiply(V, real_power(where(top == bottom, 1, top ./ bottom), exponent));
    sums = sum(U, 2);
    below(sums < 1) = nu(sums < 1);
    above(sums >= 1) = nu(sums >= 1);
    newton = nu + (1 - sums) ./ sum(exponent * divide(U, top .* (nu >= 0) + bottom .* (nu < 0)), 2);
    step = where(newton > below & newton < above, newton, (below + above) / 2);
    moves = abs(sums - 1) >= 1e-14 & abs(step - nu) > 0;
    if ~any(moves), break; end
    nu(moves) = step(moves);
  end
  U = where(sums > 0 & sums < Inf & V > 0, max(U ./ sums, least), V);
  U(~isfinite(negative + positive)) = NaN;
end`,
  },
  exclusive_threshold: {
    numpy: `
def exclusive_threshold(V, A, T, p):
    """The proximal map of (sum of a |x|)^p on each row. The support shrinks until it is right."""
    level, support, q = np.zeros((len(V), 1)), np.inf, p - 1
    while True:
        kept = abs(V) > T * level
        if kept.sum() >= support:
            return np.sign(V) * np.maximum(abs(V) - T * level, 0)
        support, a, b = kept.sum(), row_sums(kept * A * abs(V)), row_sums(kept * A * T)
        norm, width = (a / (1 + b), 0) if q == 1 else (0, np.fmin(a, (a / b) ** (1 / q)))
        for _ in range(0 if q == 1 else 60):  # Bisection for norm + b norm^q = a.
            width = width / 2
            norm = norm + width * (norm + width + b * (norm + width) ** q <= a)
        level = np.maximum(level, norm ** q)`,
    matlab: `
function V = exclusive_threshold(V, A, T, p)
  % The proximal map of (sum of a |x|)^p on each row. The support shrinks until it is right.
  [level, support, q] = deal(0, Inf, p - 1);
  kept = abs(V) > 0;
  while nnz(kept) < support
    support = nnz(kept);
    a = sum(kept .* A .* abs(V), 2);
    b = sum(kept .* A .* T, 2);
    s = (q == 1) * a ./ (1 + b);
    width = min(a, (a ./ b) .^ (1 / q));
    for pass = 1:60 * (q ~= 1)  % Bisection for s + b s^q = a.
      width = width / 2;
      s = s + width .* (s + width + b .* (s + width) .^ q <= a);
    end
    level = max(level, s .^ q);
    kept = abs(V) > T .* level;
  end
  V = sign(V) .* maximum(abs(V) - T .* level, 0);
end`,
  },
  simplex_weights: {
    numpy: `
def simplex_weights(C, barred, order):
    """Minimizes the sum of c w^order on the simplex, in each row. Barred cells stay zero."""
    least = np.where(barred == 0, C, np.inf).min(axis=1, keepdims=True)
    V = 1.0 * ((C == least) & (barred == 0))
    V = V * (((order - 1) * least >= 0) | (V.cumsum(axis=1) == 1))
    if order != 1:
        V = np.where(((order - 1) * least > 0) & (barred == 0), np.maximum(C / least, 0) ** (1 / (1 - order)), V)
    return V / row_sums(V)`,
    matlab: `
function V = simplex_weights(C, barred, order)
  % Minimizes the sum of c w^order on the simplex, in each row. Barred cells stay zero.
  least = min(where(barred == 0, C, Inf), [], 2);
  V = double(C == least & barred == 0);
  V = V .* ((order - 1) * least >= 0 | cumsum(V, 2) == 1);
  V = where((order - 1) * least > 0 & barred == 0, maximum(C ./ least, 0) .^ (1 / (1 - order)), V);
  V = V ./ sum(V, 2);
end`,
  },
} satisfies Entries;
