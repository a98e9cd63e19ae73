"""Alternating least squares in vectorized NumPy, the peer of ratings.mjs. A job comes as a JSON argument."""

import json
import sys
import time

import numpy as np
import scipy.sparse
from threadpoolctl import threadpool_limits

NONNEGATIVE_SWEEPS = 4


def row_grams(weights, basis):
    """Bᵀ diag(ω) B for each row ω of the sparse weights, as one sparse product with the upper triangles of b bᵀ."""
    k = basis.shape[1]
    upper = np.triu_indices(k)
    position = np.zeros((k, k), int)
    position[upper] = position.T[upper] = np.arange(len(upper[0]))
    return np.take(weights @ (basis[:, upper[0]] * basis[:, upper[1]]), position, axis=1)


def solve(grams, right, start, bounded):
    """Solves every row's normal equations. If the first `bounded` coordinates must not be negative, it sweeps instead."""
    if not bounded:
        return np.linalg.solve(grams, right[:, :, None])[:, :, 0]
    rows = start.copy()
    for _ in range(NONNEGATIVE_SWEEPS):
        for j in range(rows.shape[1]):
            moved = rows[:, j] + (right[:, j] - np.einsum("il,il->i", grams[:, j], rows)) / grams[:, j, j]
            rows[:, j] = np.maximum(moved, 0) if j < bounded else moved
    return rows


def with_values(pattern, values):
    return scipy.sparse.csr_matrix((values, pattern.indices, pattern.indptr), pattern.shape)


def explicit_step(job, ratings, own, other):
    """The last column of each side holds its biases, which are solved together with the factors."""
    basis = other.copy()
    basis[:, -1] = 1
    grams = row_grams(with_values(ratings, np.ones_like(ratings.data)), basis)
    grams += job["ridge"] * np.eye(basis.shape[1], dtype=basis.dtype)
    right = with_values(ratings, ratings.data - other[:, -1][ratings.indices]) @ basis
    return solve(grams, right, own, job["rank"] if job["kind"] == "nonnegative" else 0)


def implicit_step(job, counts, own, other):
    """Hu, Koren and Volinsky (2008)."""
    extra = job["confidence"] * counts.data
    grams = row_grams(with_values(counts, extra), other)
    grams += other.T @ other + job["ridge"] * np.eye(other.shape[1], dtype=other.dtype)
    return solve(grams, with_values(counts, 1 + extra) @ other, own, 0)


def objective(job, X, U, V):
    U, V, k = U.astype(np.float64), V.astype(np.float64), job["rank"]
    total = job["ridge"] * (np.sum(U * U) + np.sum(V * V))
    rows = np.repeat(np.arange(X.shape[0]), np.diff(X.indptr))
    for first in range(0, X.nnz, 100_000):
        i, j, x = (part[first : first + 100_000] for part in (rows, X.indices, X.data))
        model = np.einsum("ek,ek->e", U[i, :k], V[j, :k])
        if job["kind"] == "implicit":
            total += np.sum((1 + job["confidence"] * x) * (1 - model) ** 2 - model**2)
        else:
            total += np.sum((x - model - U[i, k] - V[j, k]) ** 2)
    return total + (np.sum((U.T @ U) * (V.T @ V)) if job["kind"] == "implicit" else 0)


def run(job, X, U, V):
    """The objective and the seconds so far, after each iteration. Computing the objective is not timed."""
    step = implicit_step if job["kind"] == "implicit" else explicit_step
    began = time.perf_counter()
    single = X.astype(np.float32)
    transposed = single.T.tocsr()
    U, V = U.astype(np.float32), V.astype(np.float32)
    seconds, trace = 0, []
    for _ in range(job["iterations"]):
        U = step(job, single, U, V)
        V = step(job, transposed, V, U)
        seconds += time.perf_counter() - began
        trace.append({"objective": objective(job, X, U, V), "seconds": seconds})
        began = time.perf_counter()
    return trace


def main(job):
    def read(name, dtype=np.float64):
        return np.fromfile(f"{job['folder']}/{name}", dtype)

    X = scipy.sparse.csr_matrix((read("X"), read("columnIndices", np.int32), read("rowStarts", np.int32)), job["shape"])
    U, V = read("W").reshape(X.shape[0], -1), read("H").reshape(-1, X.shape[1]).T
    if job["kind"] != "implicit":
        U, V = (np.column_stack([side, np.zeros(len(side))]) for side in (U, V))
    run({**job, "iterations": 1}, X[:100], U[:100], V)
    return run(job, X, U, V)


with threadpool_limits(1):
    print(json.dumps(main(json.loads(sys.argv[1]))))
