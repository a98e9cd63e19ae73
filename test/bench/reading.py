"""Peer of reading.mjs: prints the best time in seconds and the sum of the values."""
import sys
import time

import numpy
import scipy.io

path, repeats = sys.argv[1], int(sys.argv[2])
times = []
for _ in range(repeats):
    start = time.perf_counter()
    matrix = scipy.io.loadmat(path)["fea"] if path.endswith(".mat") else numpy.loadtxt(path, delimiter=",")
    times.append(time.perf_counter() - start)
print(min(times), matrix.sum())
