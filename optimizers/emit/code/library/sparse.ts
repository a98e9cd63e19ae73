// Work on the stored cells of a matrix P. A dense P stores all its cells, so one text serves dense and sparse data.
import type { Entries } from './entry.js';

export const sparse = {
  dense: {
    numpy: '\ndef dense(A):\n    return A.toarray() if sparse.issparse(A) else A',
    matlab: 'full($0)',
  },
  stored: {
    numpy: `
def stored(P):
    """The cells that P stores: a list if it is sparse, and P itself if it is dense."""
    return P.data if sparse.issparse(P) else P`,
    matlab: `
function P = stored(P)
  % The cells that P stores: a list if it is sparse, and P itself if it is dense.
  if issparse(P), P = nonzeros(P); end
end`,
  },
  by_rows: { numpy: '\ndef by_rows(A):\n    return A.tocsr() if sparse.issparse(A) else A', matlab: '$0' },
  positions: {
    numpy: '\ndef positions(P):\n    return np.repeat(np.arange(P.shape[0]), np.diff(P.indptr)), P.indices',
    matlab: 'find($0)',
  },
  like: {
    numpy: `
def like(P, cells):
    """The matrix that has these values in the stored cells of P."""
    return sparse.csr_array((cells, P.indices, P.indptr), P.shape) if sparse.issparse(P) else cells`,
    matlab: `
function A = like(P, A)
  % The matrix that has these values in the stored cells of P.
  if ~issparse(P), return; end
  [i, j] = find(P);
  A = sparse(i, j, A, size(P, 1), size(P, 2));
end`,
  },
  cells_on: {
    numpy: `
def cells_on(P, A):
    """A matrix, a row or a column in the stored cells of P."""
    if not sparse.issparse(P):
        return dense(A)
    i, j = positions(P)
    return np.ravel(dense(A[i % A.shape[0], j % A.shape[1]]))`,
    matlab: `
function A = cells_on(P, A)
  % A matrix, a row or a column in the stored cells of P.
  if issparse(P)
    [i, j] = find(P);
    A = reshape(A(sub2ind(size(A), min(i, size(A, 1)), min(j, size(A, 2)))), [], 1);
  end
  A = full(A);
end`,
  },
  product_on: {
    numpy: `
def product_on(P, A, B):
    """A @ B in the stored cells of P alone (SDDMM)."""
    if not sparse.issparse(P):
        return A @ B
    (i, j), cells = positions(P), np.empty(P.nnz)
    A, B = np.ascontiguousarray(A), np.ascontiguousarray(B.T)
    for first in range(0, P.nnz, 2048):
        part = slice(first, first + 2048)
        cells[part] = np.einsum("ij,ij->i", A.take(i[part], 0), B.take(j[part], 0))
    return cells`,
    matlab: `
function cells = product_on(P, A, B)
  % A * B in the stored cells of P alone (SDDMM).
  if ~issparse(P), cells = A * B; return; end
  [i, j] = find(P);
  cells = zeros(size(i));
  for r = 1:size(A, 2)
    cells = cells + A(i, r) .* B(r, j)';
  end
end`,
  },
  distances_on: {
    numpy: `
def distances_on(P, A, B):
    """The squared distances from the rows of A to those of B, in the stored cells of P."""
    if not sparse.issparse(P):
        return np.maximum(row_sums(A ** 2) + row_sums(B ** 2).T - 2 * A @ B.T, 0)
    i, j = positions(P)
    return sum((a[i] - b[j]) ** 2 for a, b in zip(A.T, B.T))`,
    matlab: `
function cells = distances_on(P, A, B)
  % The squared distances from the rows of A to those of B, in the stored cells of P.
  if ~issparse(P), cells = maximum(sum(A .^ 2, 2) + sum(B .^ 2, 2)' - 2 * A * B', 0); return; end
  [i, j] = find(P);
  cells = zeros(size(i));
  for r = 1:size(A, 2)
    cells = cells + (A(i, r) - B(j, r)) .^ 2;
  end
end`,
  },
  peak: { numpy: 'np.max($0, initial=0)', matlab: 'largest([0; reshape($0, [], 1)])' },
  shift: {
    numpy: 'sparse.csr_array(sparse.eye($*))',
    matlab: `
function S = shift(n, m, offset)
  % Ones in the cells (i, i + offset).
  i = max(1, 1 - offset):min(n, m - offset);
  S = sparse(i, i + offset, 1, n, m);
  if min(n, m) < 2, S = full(S); end
end`,
  },
  work: {
    numpy: `
def work(P):
    """The time that a product with P takes, in dense cells."""
    return 3 * P.nnz if sparse.issparse(P) else P.size`,
    matlab: `
function cells = work(P)
  % The time that a product with P takes, in dense cells.
  if issparse(P), cells = 3 * nnz(P); else, cells = numel(P); end
end`,
  },
  has_room: {
    numpy: '\ndef has_room(A):\n    return not sparse.issparse(A) or A.shape[0] * A.shape[1] <= 2 ** 20',
    matlab: '(~issparse($0) || numel($0) <= 2 ^ 20)',
  },
  neighbor_graph: {
    numpy: `
def neighbor_graph(V, count):
    """Joins two rows of V when either is among the nearest of the other."""
    n = len(V)
    if count >= n:
        fail("A graph of ", n, " samples has no room for ", count, " neighbors.")
    nearest = np.empty((n, count), int)
    for i in range(n):
        distances = np.sum((V - V[i]) ** 2, axis=1)
        distances[i] = np.inf
        nearest[i] = np.argsort(distances, kind="stable")[:count]
    A = sparse.csr_array((np.ones(n * count), nearest.ravel(), count * np.arange(n + 1)), (n, n))
    return sparse.csr_array((A + A.T).sign())`,
    matlab: `
function A = neighbor_graph(V, count)
  % Joins two rows of V when either is among the nearest of the other.
  n = size(V, 1);
  if count >= n, fail('A graph of ', n, ' samples has no room for ', count, ' neighbors.'); end
  nearest = zeros(n, count);
  for i = 1:n
    distances = sum((V - V(i, :)) .^ 2, 2);
    distances(i) = Inf;
    [~, order] = sort(distances);
    nearest(i, :) = order(1:count);
  end
  A = sparse(repmat((1:n)', 1, count), nearest, 1, n, n);
  A = spones(A + A');
end`,
  },
} satisfies Entries;
