// LAPACK refuses a matrix that is not finite. These give NaN instead, which the algorithm's own tests then meet.
import type { Entries } from './entry.js';

export const decompositions = {
  eigen: {
    numpy: `
def eigen(A):
    """The eigenvalues of the symmetric part in rising order, as a column, and beside it the eigenvectors."""
    if not np.isfinite(A).all():
        return np.full((len(A), len(A) + 1), np.nan)
    return np.column_stack(np.linalg.eigh((A + A.T) / 2))`,
    matlab: `
function E = eigen(A)
  % The eigenvalues of the symmetric part in rising order, as a column, and beside it the eigenvectors.
  E = NaN(size(A) + [0, 1]);
  if ~all(isfinite(A(:))), return; end
  [U, D] = eig((A + A') / 2);
  [values, order] = sort(diag(D));
  E = [values, U(:, order)];
end`,
  },
  eigenvalues: { numpy: '#0[:, :1]', matlab: '\nfunction E = eigenvalues(E)\n  E = E(:, 1);\nend' },
  eigenvectors: { numpy: '#0[:, 1:]', matlab: '\nfunction E = eigenvectors(E)\n  E = E(:, 2:end);\nend' },
  smallest_eigenvectors: {
    numpy: `
def smallest_eigenvectors(A, V):
    """As many as V has columns, each with the sign that lies nearer to its column of V."""
    U = eigen(A)[:, 1:V.shape[1] + 1] if A.any() else V
    return U * np.where(np.sum(U * V, axis=0) < 0, -1, 1)`,
    matlab: `
function V = smallest_eigenvectors(A, V)
  % As many as V has columns, each with the sign that lies nearer to its column of V.
  if all(A(:) == 0), return; end
  E = eigen(A);
  U = E(:, 2:size(V, 2) + 1);
  V = U .* (1 - 2 * (sum(U .* V, 1) < 0));
end`,
  },
  positive_inverse: {
    numpy: `
def positive_inverse(A):
    """The inverse of the symmetric part, or NaN if that is not positive definite."""
    try:
        half = np.linalg.inv(np.linalg.cholesky((A + A.T) / 2))
    except np.linalg.LinAlgError:
        return A * np.nan
    return half.T @ half`,
    matlab: `
function inverse = positive_inverse(A)
  % The inverse of the symmetric part, or NaN if that is not positive definite.
  inverse = NaN(size(A));
  if ~all(isfinite(A(:))) || any(diag(A) <= 0), return; end
  scales = sqrt(diag(A));
  [R, failed] = chol((A + A') / 2 ./ (scales * scales'));
  if failed || rcond(R) < 1e-15, return; end
  half = (R \\ eye(size(A))) ./ scales;
  inverse = half * half';
end`,
  },
  pseudo_inverse: {
    numpy: `
def pseudo_inverse(A):
    """That of a semidefinite matrix. Directions that rounding cannot tell from zero are dropped."""
    inverse, cutoff = positive_inverse(A), 4 * EPSILON * np.sqrt(len(A))
    if (np.diag(A) * np.diag(inverse) * cutoff < 1).all():
        return inverse
    E = eigen(A)
    values, U = E[:, 0], E[:, 1:]
    if values[0] < -np.sqrt(EPSILON) * abs(values[-1]):
        return A * np.nan
    return U * divide(values > max(cutoff * values[-1], 0), values) @ U.T`,
    matlab: `
function inverse = pseudo_inverse(A)
  % That of a semidefinite matrix. Directions that rounding cannot tell from zero are dropped.
  inverse = positive_inverse(A);
  cutoff = 4 * EPSILON * sqrt(size(A, 1));
  if all(diag(A) .* diag(inverse) * cutoff < 1), return; end
  E = eigen(A);
  values = E(:, 1)';
  U = E(:, 2:end);
  inverse = (U .* divide(values > max(cutoff * values(end), 0), values)) * U';
  if values(1) < -sqrt(EPSILON) * abs(values(end)), inverse(:) = NaN; end
end`,
  },
  log_determinant: {
    numpy: `
def log_determinant(A):
    try:
        return 2 * np.log(np.diag(np.linalg.cholesky((A + A.T) / 2))).sum()
    except np.linalg.LinAlgError:
        return -np.inf`,
    matlab: `
function value = log_determinant(A)
  [R, failed] = chol((A + A') / 2);
  if failed, value = -Inf; else, value = 2 * sum(log(diag(R))); end
end`,
  },
  map_singular_values: {
    numpy: `
def map_singular_values(A, change):
    if not np.isfinite(A).all():
        return A * np.nan
    U, values, Vt = np.linalg.svd(A, full_matrices=False)
    return U * change(values) @ Vt`,
    matlab: `
function A = map_singular_values(A, change)
  if ~all(isfinite(A(:))), A(:) = NaN; return; end
  [U, S, V] = svd(A, 'econ');
  A = (U .* change(diag(S)')) * V';
end`,
  },
  polar: {
    numpy: '\ndef polar(A):\n    return map_singular_values(A, np.ones_like)',
    matlab: '\nfunction A = polar(A)\n  A = map_singular_values(A, @(values) 1);\nend',
  },
  shrink_singular_values: {
    numpy: `
def shrink_singular_values(t, A):
    return map_singular_values(A, lambda values: np.maximum(values - t, 0))`,
    matlab: `
function A = shrink_singular_values(t, A)
  A = map_singular_values(A, @(values) maximum(values - t, 0));
end`,
  },
  nuclear_norm: {
    numpy: '\ndef nuclear_norm(A):\n    return np.linalg.norm(A, "nuc") if np.isfinite(A).all() else np.nan',
    matlab: `
function value = nuclear_norm(A)
  if all(isfinite(A(:))), value = sum(svd(A)); else, value = NaN; end
end`,
  },
  spectral_norm: {
    numpy: `
def spectral_norm(A):
    """The largest singular value, or for a large matrix an upper bound on it."""
    if min(A.shape) > 200 or not np.isfinite(abs(A).sum()):
        return np.sqrt(abs(A).sum(axis=0).max() * abs(A).sum(axis=1).max())
    return np.linalg.norm(dense(A), 2)`,
    matlab: `
function value = spectral_norm(A)
  % The largest singular value, or for a large matrix an upper bound on it.
  value = sqrt(largest(full(sum(abs(A), 1))) * largest(full(sum(abs(A), 2))));
  if min(size(A)) <= 200 && isfinite(value), value = norm(full(A)); end
end`,
  },
} satisfies Entries;
