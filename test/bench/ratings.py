"""Alternating least squares in vectorized NumPy, the peer of ratings.mjs. A job comes as a JSON argument."""

import json
import sys
import time

import numpy as np
import scipy.sparse
from threadpoolctl import threadpool_limits

NONNEGATIVE_SWEEPS = 4
BATCH_ENTRIES = 8192


class Rows:
    """A sparse matrix, and its rows in batches of similar length. Padding points at one further column."""

    def __init__(self, matrix):
        self.matrix, self.batches = matrix, []
        lengths = np.diff(matrix.indptr)
        order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
        while len(order):
            longest = lengths[order[0]]
            rows = order[: max(1, BATCH_ENTRIES // longest)]
            rows = rows[lengths[rows] >= 0.75 * longest]
            is_entry = np.arange(longest) < lengths[rows, None]
            entries = np.where(is_entry, matrix.indptr[rows, None] + np.arange(longest), 0)
            self.batches.append((rows, entries, np.where(is_entry, matrix.indices[entries], matrix.shape[1])))
            order = order[len(rows) :]

    def grams(self, basis, weights=None):
        """Bᵀ diag(ω) B over the entries of each row, by batched BLAS products."""
        padded = np.vstack([basis, np.zeros_like(basis[:1])])
        grams = np.zeros((self.matrix.shape[0], basis.shape[1], basis.shape[1]), basis.dtype)
        for rows, entries, columns in self.batches:
            gathered = padded.take(columns, axis=0)
            weighted = gathered.copy() if weights is None else gathered * weights[entries, None]
            grams[rows] = weighted.transpose(0, 2, 1) @ gathered
        return grams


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


def explicit_step(job, rows, own, other):
    """The last column of each side holds its biases, which are solved together with the factors."""
    basis = other.copy()
    basis[:, -1] = 1
    ratings, grams = rows.matrix, rows.grams(basis)
    grams += job["ridge"] * np.eye(basis.shape[1], dtype=basis.dtype)
    right = with_values(ratings, ratings.data - other[:, -1][ratings.indices]) @ basis
    return solve(grams, right, own, job["rank"] if job["kind"] == "nonnegative" else 0)


def implicit_step(job, rows, own, other):
    """Hu, Koren and Volinsky (2008)."""
    counts, extra = rows.matrix, job["confidence"] * rows.matrix.data
    grams = rows.grams(other, extra)
    grams += other.T @ other + job["ridge"] * np.eye(other.shape[1], dtype=other.dtype)
    return solve(grams, with_values(counts, 1 + extra) @ other, own, 0)


def objective(job, X, U, V):
    U, V, k = U.astype(np.float64), V.astype(np.float64), job["rank"]
    total = job["ridge"] * (np.sum(U * U) + np.sum(V * V))
    rows = np.repeat(np.arange(X.shape[0]), np.diff(X.indptr))
    for first in range(0, X.nnz, 10_000):
        i, j, x = (part[first : first + 10_000] for part in (rows, X.indices, X.data))
        model = np.einsum("ek,ek->e", U.take(i, axis=0)[:, :k], V.take(j, axis=0)[:, :k])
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
    users, items = Rows(single), Rows(single.T.tocsr())
    U, V = U.astype(np.float32), V.astype(np.float32)
    seconds, trace = 0, []
    for _ in range(job["iterations"]):
        U = step(job, users, U, V)
        V = step(job, items, V, U)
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
