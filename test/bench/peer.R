# RcppML's side of peer.mjs. Its nmf() takes no start, so project(), which is its half step, counts the iterations from
# ours, and nmf() is timed for that many. Its samples are columns, so our rows read as its columns without a copy.
suppressMessages({ library(Matrix); library(RcppML) })
given <- commandArgs(TRUE)
folder <- given[1]
rows <- as.integer(given[2]); columns <- as.integer(given[3]); target <- as.numeric(given[4])

read <- function(name, what = "double", size = 8) {
  path <- file.path(folder, name)
  readBin(path, what, file.size(path) / size, size)
}
A <- if (file.exists(file.path(folder, "rowStarts"))) {
  new("dgCMatrix", i = read("columnIndices", "integer", 4), p = read("rowStarts", "integer", 4), x = read("X"), Dim = c(columns, rows))
} else matrix(read("X"), columns, rows)
# project() takes only sparse matrices under R 4.
sparse <- as(A, "CsparseMatrix")
transposed <- t(sparse)
squares <- sum(A^2)
w <- matrix(read("H"), columns)

setRcppMLthreads(2)
for (iterations in 1:200) {
  h <- project(sparse, w = w)
  w <- t(project(transposed, w = t(h)))
  error <- sqrt(squares - 2 * sum(w * as.matrix(A %*% t(h))) + sum(crossprod(w) * tcrossprod(h)))
  if (error <= target) break
}
seconds <- system.time(nmf(A, ncol(w), tol = 0, maxit = iterations, verbose = FALSE, seed = 1))[["elapsed"]]
cat(sprintf('{"version": "%s", "iterations": %d, "seconds": %f, "reached": %s}', packageVersion("RcppML"), iterations, seconds, tolower(error <= target)))
