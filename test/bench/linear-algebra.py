"""SciPy's side of linear-algebra.mjs: two float64 matrices come on standard input, and timings leave as JSON."""

import json
import sys
import timeit

import numpy as np
from scipy.linalg import cholesky, eigh, svd
from scipy.sparse.linalg import svds

size, rank, repeats = map(int, sys.argv[1:])
general, positive = np.frombuffer(sys.stdin.buffer.read()).reshape(2, size, size)

tasks = {
    "Cholesky": lambda: cholesky(positive, lower=True)[-1, -1],
    "symmetric eigenvectors": lambda: eigh(positive, driver="evd")[0][-1],
    "truncated SVD": lambda: svds(general, rank, v0=np.ones(size))[1].sum(),
    "full SVD": lambda: svd(general, full_matrices=False)[1].sum(),
}

print(json.dumps({
    name: {"check": task(), "seconds": min(timeit.repeat(task, number=1, repeat=repeats))}
    for name, task in tasks.items()
}))
