import { mapSingularValues, singularValues } from './arrays.js';

/**
 * Reverse-mode differentiation on flat arrays, row by row. It shares no code with the product, so that it can judge it.
 * Every function of cells gets `blur` last: a positive one smooths the nonsmooth terms.
 */
function node(rows, columns, inputs, forward, backward) {
  const [value, adjoint] = [new Float64Array(rows * columns), new Float64Array(rows * columns)];
  return { rows, columns, value, adjoint, inputs, varies: inputs.some(({ varies }) => varies), forward, backward };
}

export function flatten(A, into = new Float64Array(A.length * A[0].length), offset = 0) {
  for (let i = 0, at = offset; i < A.length; i++) for (let j = 0; j < A[i].length; j++) into[at++] = A[i][j];
  return into;
}

export function nest(cells, rows, columns, offset = 0) {
  const A = [];
  for (let i = 0, at = offset; i < rows; i++) {
    const row = [];
    for (let j = 0; j < columns; j++) row.push(cells[at++]);
    A.push(row);
  }
  return A;
}

const nothing = () => {};
export const unknown = (rows, columns) => ({ ...node(rows, columns, [], nothing, nothing), varies: true });
export const constant = (A) => ({ ...node(A.length, A[0].length, [], nothing, nothing), value: flatten(A) });

export const unary = (A, f, derivative) =>
  node(
    A.rows,
    A.columns,
    [A],
    (out, blur) => {
      for (let i = 0; i < out.length; i++) out[i] = f(A.value[i], blur);
    },
    (seed, blur) => {
      for (let i = 0; i < seed.length; i++) A.adjoint[i] += seed[i] * derivative(A.value[i], blur);
    },
  );

/** The derivative in a constant `A` may be left out. */
export const binary = (A, B, f, inSecond, inFirst) =>
  node(
    A.rows,
    A.columns,
    [A, B],
    (out, blur) => {
      for (let i = 0; i < out.length; i++) out[i] = f(A.value[i], B.value[i], blur);
    },
    (seed, blur) => {
      for (let i = 0; i < seed.length; i++) {
        B.adjoint[i] += seed[i] * inSecond(A.value[i], B.value[i], blur);
        if (A.varies) A.adjoint[i] += seed[i] * inFirst(A.value[i], B.value[i], blur);
      }
    },
  );

export function matmul(A, B) {
  const [n, inner, m, a, b] = [A.rows, A.columns, B.columns, A.value, B.value];
  const forward = (out) => {
    out.fill(0);
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < inner; k++) {
        const left = a[i * inner + k];
        if (left !== 0) for (let j = 0; j < m; j++) out[i * m + j] += left * b[k * m + j];
      }
    }
  };
  return node(n, m, [A, B], forward, (seed) => {
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < inner; k++) {
        const left = a[i * inner + k];
        if (left === 0 && !A.varies) continue;
        let along = 0;
        for (let j = 0; j < m; j++) {
          along += seed[i * m + j] * b[k * m + j];
          B.adjoint[k * m + j] += left * seed[i * m + j];
        }
        A.adjoint[i * inner + k] += along;
      }
    }
  });
}

/** Adds each cell of `A` to the cell `destination(i, j)` of the result. */
function scatter(A, rows, columns, destination) {
  const to = Int32Array.from(A.value, (_, at) => destination(Math.floor(at / A.columns), at % A.columns));
  const forward = (out) => {
    out.fill(0);
    for (let i = 0; i < to.length; i++) out[to[i]] += A.value[i];
  };
  return node(rows, columns, [A], forward, (seed) => {
    for (let i = 0; i < to.length; i++) A.adjoint[i] += seed[to[i]];
  });
}

export const transposed = (A) => scatter(A, A.columns, A.rows, (i, j) => j * A.rows + i);
export const sum = (A) => scatter(A, 1, 1, () => 0);
export const lineSums = (A, axis) =>
  axis === 'rows' ? scatter(A, A.rows, 1, (i) => i) : scatter(A, A.columns, 1, (_, j) => j);

/** Σ f(σ) over the singular values of a tall matrix. Its gradient is U f′(Σ) Vᵀ. */
export function spectralSum(A, f, derivative) {
  const matrix = () => nest(A.value, A.rows, A.columns);
  const forward = (out, blur) => out.fill(singularValues(matrix()).reduce((all, value) => all + f(value, blur), 0));
  return node(1, 1, [A], forward, ([seed], blur) => {
    const gradient = flatten(mapSingularValues(matrix(), (value) => derivative(value, blur)));
    for (let i = 0; i < gradient.length; i++) A.adjoint[i] += seed * gradient[i];
  });
}

/** `run` computes `result` from the present values of the unknowns, and `differentiate` then fills their adjoints. */
export function record(result) {
  const seen = new Set();
  const visit = (own) => {
    if (seen.has(own)) return;
    own.inputs.forEach(visit);
    seen.add(own);
  };
  visit(result);
  const nodes = [...seen];
  const reversed = nodes.filter(({ varies }) => varies).reverse();
  return {
    run(blur = 0) {
      for (const own of nodes) own.forward(own.value, blur);
      return result.value[0];
    },
    differentiate(blur) {
      for (const own of nodes) own.adjoint.fill(0);
      result.adjoint[0] = 1;
      for (const own of reversed) own.backward(own.adjoint, blur);
    },
  };
}

export function computed(result) {
  record(result).run();
  return nest(result.value, result.rows, result.columns);
}
