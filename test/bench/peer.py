"""scikit-learn's side of peer.mjs. A job comes as a JSON argument; without one, the versions are printed."""

import json
import sys
import time
import timeit
import warnings

import numpy as np
import scipy.sparse
import sklearn
from sklearn.cluster import KMeans
from sklearn.decomposition import non_negative_factorization
from sklearn.decomposition._nmf import _beta_divergence, _initialize_nmf
from sklearn.exceptions import ConvergenceWarning
from sklearn.neighbors import kneighbors_graph
from threadpoolctl import threadpool_info, threadpool_limits


def versions():
    libraries = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    blas = [f"{pool['internal_api']} {pool['version']} ({pool.get('architecture')})" for pool in libraries]
    names = [f"scikit-learn {sklearn.__version__}", f"NumPy {np.__version__}", f"SciPy {scipy.__version__}"]
    return ", ".join(names + (blas or ["no optimized BLAS"]))


def read(job, name, dtype=np.float64):
    return np.fromfile(f"{job['folder']}/{name}", dtype)


def load(job):
    if not job["sparse"]:
        return read(job, "X").reshape(job["shape"])
    parts = read(job, "X"), read(job, "columnIndices", np.int32), read(job, "rowStarts", np.int32)
    return scipy.sparse.csr_matrix(parts, job["shape"])


def prepare(job):
    """The seconds for a neighbour graph, k-means and a start, each as the better of two runs."""
    X, rank = load(job), job["rank"]
    tasks = {
        "neighbors": lambda: kneighbors_graph(X, 5),
        "k-means": lambda: KMeans(rank, n_init=3, random_state=0).fit(X),
        "NNDSVD": lambda: _initialize_nmf(X, rank, "nndsvd", random_state=0),
    }
    if job["sparse"]:
        del tasks["k-means"], tasks["neighbors"]  # They take many minutes.
    with threadpool_limits(2):
        return {name: min(timeit.repeat(task, number=1, repeat=2)) for name, task in tasks.items()}


def timed(action, threads):
    with threadpool_limits(threads):
        began, used = time.perf_counter(), time.process_time()
        result = action()
        seconds, used = time.perf_counter() - began, time.process_time() - used
    return {"threads": threads, "seconds": seconds, "processorSeconds": used}, result


def compare(job):
    """The error at the start, the error to reach, and a run to that error for each precision and thread count."""
    X = load(job)
    start = read(job, "W").reshape(X.shape[0], -1), read(job, "H").reshape(-1, X.shape[1])
    is_kl = job["loss"] == "kl"
    method = {"solver": "mu", "beta_loss": "kullback-leibler"} if is_kl else {"solver": "cd"}

    def fit(data, W, H, iterations):
        options = {"n_components": H.shape[0], "init": "custom", "tol": 0, "max_iter": iterations}
        return non_negative_factorization(data, W, H, **options, **method)[:2]

    def error(W, H):
        W, H = W.astype(np.float64), H.astype(np.float64)
        return _beta_divergence(X, W, H, 1) if is_kl else _beta_divergence(X, W, H, 2, square_root=True)

    def inputs(precision):
        return [matrix.astype(precision) for matrix in (X, *start)]

    def trace(precision, limit, stop=0):
        """The error after each iteration. Neither solver keeps any state but the factors."""
        data, W, H = inputs(precision)
        errors = []
        while len(errors) < limit and not (errors and errors[-1] <= stop):
            W, H = fit(data, W, H, 1)
            errors.append(error(W, H))
        return errors

    reference = trace(job["precisions"][0], job["budget"])
    target = reference[-1] * (1 + job["margin"])
    runs = []
    for precision in job["precisions"]:
        errors = reference if precision == job["precisions"][0] else trace(precision, 2 * job["budget"], target)
        iterations = next((count for count, value in enumerate(errors, 1) if value <= target), None)
        for threads in job["threads"] if iterations else []:
            matrices = inputs(precision)
            times, _ = timed(lambda: fit(*matrices, iterations), threads)
            runs.append({"precision": precision, "iterations": iterations, **times})
    return {"startError": error(*start), "target": target, "runs": runs}


def exported(job):
    """The comparison, and as `ours` the runs of exported code to the same error, which scikit-learn measures."""
    result, scope, X = compare(job), {}, load(job)
    exec(job["code"], scope)
    init = {"W": read(job, "W").reshape(X.shape[0], -1), "H": read(job, "H").reshape(-1, X.shape[1])}
    _, history = scope["factorize"]({"X": X}, init, max_iterations=job["budget"])
    iterations = next((count for count, value in enumerate(history) if value <= result["target"] ** 2), None)
    ours = []
    for threads in job["threads"] if iterations else []:
        times, (factors, _) = timed(lambda: scope["factorize"]({"X": X}, init, max_iterations=iterations), threads)
        if _beta_divergence(X, factors["W"], factors["H"], 2, square_root=True) <= result["target"]:
            ours.append({"iterations": iterations, **times})
    return {**result, "ours": ours}


warnings.simplefilter("ignore", ConvergenceWarning)
with threadpool_limits(1):
    job = json.loads(sys.argv[1]) if sys.argv[1:] else None
    print(json.dumps({"compare": compare, "exported": exported, "prepare": prepare}[job["task"]](job) if job else versions()))
