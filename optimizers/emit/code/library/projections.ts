// Projections of each row within the limits `low` and `high`, which are numbers or matrices.
import type { Entries } from './entry.js';

export const projections = {
  project_simplex: {
    numpy: `
def project_simplex(V, low, high):
    """clip(v - theta) for the theta that makes each row sum to 1, by a bracketed Newton search."""
    below, above = (V - low).min(axis=1, keepdims=True) - 1, (V - low).max(axis=1, keepdims=True)
    theta = above - 1
    for _ in range(200):
        U = np.clip(V - theta, low, high)
        excess = row_sums(U) - 1
        below, above = np.where(excess > 0, theta, below), np.where(excess > 0, above, theta)
        newton = theta + excess / row_sums((U > low) & (U < high))
        step = np.where((newton > below) & (newton < above), newton, (below + above) / 2)
        moves = (abs(excess) >= 8 * EPSILON) & (newton != theta) & (step != theta)
        if not moves.any():
            break
        theta = np.where(moves, step, theta)
    return U`,
    matlab: `
function U = project_simplex(V, low, high)
  % clip(v - theta) for the theta that makes each row sum to 1, by a bracketed Newton search.
  below = min(V - low, [], 2) - 1;
  above = max(V - low, [], 2);
  theta = above - 1;
  for pass = 1:200
    U = min(max(V - theta, low), high);
    excess = sum(U, 2) - 1;
    below(excess > 0) = theta(excess > 0);
    above(excess <= 0) = theta(excess <= 0);
    newton = theta + excess ./ sum(U > low & U < high, 2);
    step = (below + above) / 2;
    inside = newton > below & newton < above;
    step(inside) = newton(inside);
    moves = abs(excess) >= 2 ^ -50 & newton ~= theta & step ~= theta;
    if ~any(moves), break; end
    theta(moves) = step(moves);
  end
  U(~isfinite(V)) = NaN;
end`,
  },
  project_sphere: {
    numpy: `
def project_sphere(V, low, high):
    """clip(t v) for the t > 0 that gives each row length 1. Where none does, the least cells are filled up."""
    t = 1 / np.maximum(abs(V).max(axis=1, keepdims=True), TINY)
    squares = row_sums(np.clip(t * V, low, high) ** 2)
    t, below, above = t / np.sqrt(squares + (squares == 0)), 0, np.inf
    for _ in range(151):
        U = np.clip(t * V, low, high)
        squares = row_sums(U ** 2)
        moves = (abs(squares - 1) > 1e-14) & (squares > 0)
        if not moves.any():
            break
        below, above = np.where(squares < 1, t, below), np.where(squares < 1, above, t)
        t = np.where(moves, np.where(above == np.inf, 2 * t, (below + above) / 2), t)
    for i in np.flatnonzero(squares <= 1 - 1e-12):
        least, most = np.broadcast_to(low, V.shape)[i], np.broadcast_to(high, V.shape)[i]
        for j in np.argsort(abs(V[i]), kind="stable"):
            if U[i] @ U[i] <= 1 - 1e-12:
                needed = np.sqrt(1 - U[i] @ U[i] + U[i, j] ** 2)
                U[i, j] = np.clip(needed if most[j] >= -least[j] else -needed, least[j], most[j])
    return U`,
    matlab: `
function U = project_sphere(V, low, high)
  % clip(t v) for the t > 0 that gives each row length 1. Where none does, the least cells are filled up.
  t = 1 ./ max(max(abs(V), [], 2), TINY);
  squares = sum(clip(t .* V, low, high) .^ 2, 2);
  t = t ./ sqrt(squares + (squares == 0));
  below = 0;
  above = Inf;
  for pass = 0:150
    U = clip(t .* V, low, high);
    squares = sum(U .^ 2, 2);
    moves = abs(squares - 1) > 1e-14 & squares > 0;
    if ~any(moves), break; end
    below = where(squares < 1, t, below);
    above = where(squares < 1, above, t);
    t = where(moves, where(above == Inf, 2 * t, (below + above) / 2), t);
  end
  for i = find(squares <= 1 - 1e-12)'
    [~, order] = sort(abs(V(i, :)));
    for j = order
      if sum(U(i, :) .^ 2) > 1 - 1e-12, break; end
      least = low(min(i, end), min(j, end));
      most = high(min(i, end), min(j, end));
      U(i, j) = clip((1 - 2 * (most < -least)) * sqrt(1 - sum(U(i, :) .^ 2) + U(i, j) ^ 2), least, most);
    end
  end
end`,
  },
  largest_cells: {
    numpy: `
def largest_cells(V, low, high, count):
    """Ones in the cells of each row that would lose most by being zero."""
    loss = np.where((low > 0) | (high < 0), np.inf, V ** 2 - (V - np.clip(V, low, high)) ** 2)
    return 1.0 * (np.lexsort((-V, -loss), axis=1).argsort(axis=1) < count)`,
    matlab: `
function kept = largest_cells(V, low, high, count)
  % Ones in the cells of each row that would lose most by being zero.
  loss = V .^ 2 - (V - clip(V, low, high)) .^ 2;
  loss(low > 0 | high < 0 | isnan(V)) = Inf;
  [~, order] = sortrows([repmat((1:size(V, 1))', size(V, 2), 1), -loss(:), -V(:)]);
  kept = zeros(size(V));
  kept(order(mod(0:numel(V) - 1, size(V, 2)) < count)) = 1;
end`,
  },
  disjoint_columns: {
    numpy: `
def disjoint_columns(V):
    """Nonnegative orthonormal columns. Rows change column while the sum of the columns' lengths grows."""
    n, k = V.shape
    if n < k:
        return disjoint_columns(V.T).T
    energy, owner = np.maximum(V, 0) ** 2, V.argmax(axis=1)
    squares, counts = np.bincount(owner, energy[np.arange(n), owner], k), np.bincount(owner, minlength=k)
    for _ in range(20):
        before = owner.copy()
        for i, old in enumerate(before):
            if counts[old] == 1:
                continue
            squares[old] = max(0, squares[old] - energy[i, old])
            gains = np.sqrt(squares + energy[i]) - np.sqrt(squares)
            new = gains.argmax() if gains.max() > gains[old] else old
            owner[i] = new = new if counts.all() else np.flatnonzero(counts == 0)[-1]
            squares[new] += energy[i, new]
            counts[old] -= 1
            counts[new] += 1
        if (owner == before).all():
            break
    owned = owner[:, None] == np.arange(k)
    U = np.maximum(V, 0) * owned
    empty = np.flatnonzero(~U.any(axis=0))
    U[owned.argmax(axis=0)[empty], empty] = 1
    return U / np.linalg.norm(U, axis=0)`,
    matlab: `
function U = disjoint_columns(V)
  % Nonnegative orthonormal columns. Rows change column while the sum of the columns' lengths grows.
  [n, k] = size(V);
  if n < k, U = disjoint_columns(V')'; return; end
  energy = max(V, 0) .^ 2;
  [~, owner] = max(V, [], 2);
  squares = sum(energy .* (owner == 1:k), 1);
  counts = sum(owner == 1:k, 1);
  for pass = 1:20
    before = owner;
    for i = 1:n
      old = owner(i);
      if counts(old) == 1, continue; end
      squares(old) = max(0, squares(old) - energy(i, old));
      gains = sqrt(squares + energy(i, :)) - sqrt(squares);
      [gain, new] = max(gains);
      if gain <= gains(old), new = old; end
      if ~all(counts), new = find(counts == 0, 1, 'last'); end
      owner(i) = new;
      squares(new) = squares(new) + energy(i, new);
      counts(old) = counts(old) - 1;
      counts(new) = counts(new) + 1;
    end
    if all(owner == before), break; end
  end
  U = maximum(V, 0) .* (owner == 1:k);
  for j = find(~any(U, 1))
    U(find(owner == j, 1), j) = 1;
  end
  U = U ./ sqrt(sum(U .^ 2, 1));
end`,
  },
  project_all: {
    numpy: `
def project_all(V, convex, *projections):
    """The projection on an intersection (Boyle and Dykstra, 1986), or without convexity alternating projections."""
    corrections = [0] * len(projections)
    for count in range(500):
        moved = 0
        for at, project in enumerate(projections):
            shifted = V + corrections[at]
            nearest = project(shifted)
            corrections[at] = shifted - nearest if convex and count < 250 else 0
            V, moved = nearest, max(moved, np.max(abs(nearest - V)))
        if not moved > 1e-13 * np.max(abs(V)):
            break
    return V`,
    matlab: `
function V = project_all(V, convex, varargin)
  % The projection on an intersection (Boyle and Dykstra, 1986), or without convexity alternating projections.
  corrections = num2cell(zeros(size(varargin)));
  for pass = 1:500
    moved = 0;
    for at = 1:numel(varargin)
      shifted = V + corrections{at};
      nearest = varargin{at}(shifted);
      corrections{at} = (convex && pass <= 250) * (shifted - nearest);
      moved = max(moved, max(abs(nearest(:) - V(:))));
      V = nearest;
    end
    if ~(moved > 1e-13 * max(abs(V(:)))), break; end
  end
end`,
  },
} satisfies Entries;
