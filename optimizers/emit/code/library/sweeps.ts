// Coordinate descent, on all rows at once. Where each row has its own Gram matrix, G holds it in that row's k² cells.
import type { Entries } from './entry.js';

export const sweeps = {
  sweep: {
    numpy: `
def sweep(V, G, B, sweeps, S=0.0, t=0.0, low=0.0, high=np.inf):
    """Coordinate descent on each row v of V, for v (G + diag(s)) v' / 2 - b v' + t |v|."""
    V, B, curvatures, others = V.T.copy(), B.T.copy(), (np.diag(G) + S).T, G - np.diag(np.diag(G))
    for _ in range(sweeps):
        for j in range(len(G)):
            V[j] = best_coordinate(V[j], B[j] - others[j] @ V, curvatures[j], t, low, high)
    return V.T`,
    matlab: `
function V = sweep(V, G, B, sweeps, S, t, low, high)
  % Coordinate descent on each row v of V, for v (G + diag(s)) v' / 2 - b v' + t |v|.
  if nargin < 5, [S, t, low, high] = deal(0, 0, 0, Inf); end
  curvatures = diag(G)' + S;
  others = (G - diag(diag(G)))';
  for j = repmat(1:size(V, 2), 1, sweeps)
    V(:, j) = best_coordinate(V(:, j), B(:, j) - V * others(:, j), curvatures(:, j), t, low, high);
  end
end`,
  },
  best_coordinate: {
    numpy: `
def best_coordinate(v, b, curvature, t, low, high):
    """The x within the bounds that minimizes curvature x^2 / 2 - b x + t |x|, or v if there is none."""
    shrunk = np.sign(b) * np.maximum(abs(b) - t, 0) if t else b
    x = np.minimum(np.maximum(shrunk / curvature, low), high)
    return x if curvature.all() else np.where((curvature == 0) & ~np.isfinite(x) & ~np.isnan(b), v, x)`,
    matlab: `
function x = best_coordinate(v, b, curvature, t, low, high)
  % The x within the bounds that minimizes curvature x^2 / 2 - b x + t |x|, or v if there is none.
  if t, x = sign(b) .* max(abs(b) - t, 0) ./ curvature; else, x = b ./ curvature; end
  x(x < low) = low;
  x(x > high) = high;
  if ~all(curvature), x = where(curvature == 0 & ~isfinite(x) & ~isnan(b), v, x); end
end`,
  },
  sweep_count: {
    numpy: `
def sweep_count(V, flops, limit):
    """Sweeps may cost half as much as the products that they reuse (Gillis and Glineur, 2012)."""
    cost = V.size * V.shape[1]
    return 8 if cost < 5e4 else int(min(max(2, 1 + flops // (4 * cost)), 5, limit or 5))`,
    matlab: `
function count = sweep_count(V, flops, limit)
  % Sweeps may cost half as much as the products that they reuse (Gillis and Glineur, 2012).
  cost = numel(V) * size(V, 2);
  if cost < 5e4, count = 8; else, count = min([max(2, 1 + floor(flops / (4 * cost))), 5, limit(limit > 0)]); end
end`,
  },
  row_grams: {
    numpy: `
def row_grams(weights, B):
    """B' diag(w) B for each row w of the weights, as a row."""
    return weights @ (B[:, :, None] * B[:, None, :]).reshape(len(B), -1)`,
    matlab: `
function G = row_grams(weights, B)
  % B' diag(w) B for each row w of the weights, as a row.
  G = weights * reshape(B .* permute(B, [1, 3, 2]), size(B, 1), []);
end`,
  },
  coordinate: {
    numpy: `
def coordinate(V, G, B, S, j):
    """The right-hand side and the curvature of coordinate j, in each row of V."""
    k = V.shape[1]
    others = G[:, j * k:(j + 1) * k] * (np.arange(k) != j)
    coupled = V @ others[0] if len(G) == 1 else np.einsum("ij,ij->i", others, V)
    return B[:, j] - coupled, G[:, j * k + j] + np.broadcast_to(S, V.shape)[:, j]`,
    matlab: `
function [b, curvature] = coordinate(V, G, B, S, j)
  % The right-hand side and the curvature of coordinate j, in each row of V.
  k = size(V, 2);
  others = G(:, (j - 1) * k + (1:k)) .* (1:k ~= j);
  b = B(:, j) - sum(others .* V, 2);
  curvature = G(:, (j - 1) * k + j) + S(:, min(j, end)) + zeros(size(b));
end`,
  },
  weighted_sweep: {
    numpy: `
def weighted_sweep(V, G, B, S, t, low, high, sweeps):
    """Coordinate descent on each row of V, with a Gram matrix of its own."""
    V = V.copy()
    for j in list(range(V.shape[1])) * sweeps:
        V[:, j] = best_coordinate(V[:, j], *coordinate(V, G, B, S, j), t, low, high)
    return V`,
    matlab: `
function V = weighted_sweep(V, G, B, S, t, low, high, sweeps)
  % Coordinate descent on each row of V, with a Gram matrix of its own.
  for j = repmat(1:size(V, 2), 1, sweeps)
    [b, curvature] = coordinate(V, G, B, S, j);
    V(:, j) = best_coordinate(V(:, j), b, curvature, t, low, high);
  end
end`,
  },
  pair_sweep: {
    numpy: `
def pair_sweep(V, G, B, S, sweeps):
    """Descent on the simplex: in each row, mass moves between each coordinate j and the largest one, p."""
    V, (n, k), i = V.copy(), V.shape, np.arange(len(V))
    for _ in range(sweeps):
        p = V.argmax(axis=1)
        Gp, Sp = G.reshape(-1, k, k)[i % len(G), p], np.broadcast_to(S, (n, k))[i, p]
        for j in range(k):
            b, curvature = coordinate(V, G, B, S, j)
            descent = np.einsum("ij,ij->i", Gp, V) + Sp * V[i, p] - B[i, p] - multiply(curvature, V[:, j]) + b
            step = divide(descent, np.maximum(curvature + Gp[i, p] + Sp - 2 * Gp[:, j], 0))
            step = np.where(p == j, 0, np.clip(step, -V[:, j], V[i, p]))
            V[:, j] += step
            V[i, p] -= step
    return V / row_sums(V)`,
    matlab: `
function V = pair_sweep(V, G, B, S, sweeps)
  % Descent on the simplex: in each row, mass moves between each coordinate j and the largest one, p.
  [n, k] = size(V);
  i = (1:n)';
  S = S + zeros(n, k);
  for pass = 1:sweeps
    [~, p] = max(V, [], 2);
    at = i + n * (p - 1);
    Gp = reshape(G(min(i, size(G, 1)) + size(G, 1) * ((p - 1) * k + (0:k - 1))), n, k);
    for j = 1:k
      [b, curvature] = coordinate(V, G, B, S, j);
      descent = sum(Gp .* V, 2) + S(at) .* V(at) - B(at) - multiply(curvature, V(:, j)) + b;
      step = divide(descent, max(curvature + Gp(at) + S(at) - 2 * Gp(:, j), 0));
      step = clip(step, -V(:, j), V(at)) .* (p ~= j);
      V(:, j) = V(:, j) + step;
      V(at) = V(at) - step;
    end
  end
  V = V ./ sum(V, 2);
end`,
  },
  column_sweep: {
    numpy: `
def column_sweep(V, G, B, S, scales, shape, sweeps):
    """Block coordinate descent on the columns of V, each on a simplex or a sphere."""
    V, scales = V.copy(), np.ravel(scales)
    for j in list(range(V.shape[1])) * sweeps:
        b, curvature = (part / scales for part in coordinate(V, G, B, S, j))
        size, steepest = abs(b).max(), curvature.max()
        if size == 0 and steepest == 0:
            continue
        bound = np.maximum(curvature, 2.0 ** -40 * (size or abs(steepest)) if shape == "simplex" else steepest)
        b = b + (bound - curvature) * V[:, j]
        if shape == "simplex":  # Newton's method from below (Michelot, 1986).
            ends, level, last = b - b.max(), -bound[b.argmax()], -np.inf
            while level > last:
                slopes = (ends > level) / bound
                last, level = level, (slopes @ ends - 1) / slopes.sum()
            V[:, j] = np.maximum(ends - last, 0) / bound
        else:
            kept = b if shape == "sphere" else np.maximum(b, 0)
            kept = kept / abs(kept).max() if kept.any() else 1.0 * (np.arange(len(b)) == b.argmax())
            V[:, j] = kept / np.linalg.norm(kept)
    return V`,
    matlab: `
function V = column_sweep(V, G, B, S, scales, shape, sweeps)
  % Block coordinate descent on the columns of V, each on a simplex or a sphere.
  for j = repmat(1:size(V, 2), 1, sweeps)
    [b, curvature] = coordinate(V, G, B, S, j);
    b = b ./ scales;
    curvature = curvature ./ scales;
    least = max(curvature);
    if all(b == 0) && least == 0, continue; end
    if strcmp(shape, 'simplex'), least = 2 ^ -40 * (max(abs(b)) + all(b == 0) * abs(least)); end
    bound = max(curvature, least);
    b = b + (bound - curvature) .* V(:, j);
    [highest, top] = max(b);
    if strcmp(shape, 'simplex')  % Newton's method from below (Michelot, 1986).
      ends = b - highest;
      level = -bound(top);
      last = -Inf;
      while level > last
        slopes = (ends > level) ./ bound;
        last = level;
        level = (slopes' * ends - 1) / sum(slopes);
      end
      V(:, j) = maximum(ends - last, 0) ./ bound;
    else
      if ~strcmp(shape, 'sphere'), b = maximum(b, 0); end
      if all(b == 0), b(top) = 1; end
      V(:, j) = b / norm(b);
    end
  end
end`,
  },
} satisfies Entries;
