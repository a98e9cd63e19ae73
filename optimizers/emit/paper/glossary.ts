// What the signs in a text mean. A letter after # is one that `Typesetter` keeps clear of the user's.

const raw = String.raw;

const ROW_PROBLEM = raw`\tfrac12 #v (#G + \operatorname{diag}(#s)) #v^\top - #b #v^\top`;

/** The functions that are written with \operatorname, by name. */
export const operators: Readonly<Record<string, string>> = {
  sum: raw`$\operatorname{sum}(#A)$ adds all entries.`,
  tr: raw`$\operatorname{tr}$ is the trace.`,
  diag: raw`$\operatorname{diag}(#v)$ is the diagonal matrix with the vector $#v$ on its diagonal.`,
  log: raw`$\log$ is the natural logarithm of each entry.`,
  exp: raw`$\exp$ acts on each entry.`,
  sign: raw`$\operatorname{sign}$ is $-1$, $0$ or $1$ in each entry.`,
  floor: raw`$\operatorname{floor}$ rounds each entry down.`,
  max: raw`$\max$ of several arguments is taken entry by entry, and that of one matrix is its largest entry.`,
  min: raw`$\min$ is taken entry by entry.`,
  rowMax: raw`$\operatorname{rowMax}$ is the column of the rows' largest entries.`,
  columnMax: raw`$\operatorname{columnMax}$ is the row of the columns' largest entries.`,
  sigmoid: raw`$\operatorname{sigmoid}(#x) = 1/(1 + \exp(-#x))$ in each entry.`,
  softplus: raw`$\operatorname{softplus}(#x) = \log(1 + \exp #x)$ in each entry.`,
  sqdist: raw`$\operatorname{sqdist}(#A, #B)$ holds the squared Euclidean distance of each row of $#A$ from each row of $#B$.`,
  reshape: raw`$\operatorname{reshape}$ reads the entries row by row into the shape in its lower index. An upper index
    $#a, #b$ says that the columns, taken as $#a$ groups of $#b$, are first reordered into $#b$ groups of $#a$.`,
  soft: raw`$\operatorname{soft}(#x, #\tau) = \operatorname{sign}(#x) \max(\lvert #x\rvert - #\tau, 0)$ in each entry.`,
  shrink: raw`$\operatorname{shrink}(#A, #\tau)$ multiplies each row, each column or all of $#A$, as its index says, by
    $\max(1 - #\tau / #r, 0)$, where $#r$ is the Euclidean length of that part.`,
  exclusive: raw`$\operatorname{exclusive}^{#p}(#A, #B, #C)$ takes each row, each column or all of its arguments, as its lower index
    says, and gives the $#x$ with $#x = \operatorname{soft}(#a, \langle #b, \lvert #x\rvert\rangle^{#p - 1} #c)$.`,
  clip: raw`$\operatorname{clip}$ keeps each entry between $1/16$ and $16$.`,
  fix: raw`$\operatorname{fix}(#A, #B, #C)$ is $#C$ where $#B$ is not zero, and $#A$ elsewhere.`,
  proj: raw`$\operatorname{proj}$ gives the nearest point that meets the constraints of the variable in its index. Where a
    nonconvex set meets other constraints, a local search finds a near one.`,
  polar: raw`$\operatorname{polar}(#A) = #U #V^\top$ for the thin singular value decomposition $#A = #U #\Sigma #V^\top$.`,
  eig: raw`$\operatorname{eig}_{#r}(#A)$ has as its columns orthonormal eigenvectors for the $#r$ smallest eigenvalues.`,
  sylvester: raw`$\operatorname{sylvester}(#A, #B, #C)$ is the $#V$ of least norm that solves $#A #V + #V #B = #C$.`,
  weights: raw`$\operatorname{weights}^{#p}(#C)$ minimizes $\sum_{#j} #c_{#j} #v_{#j}^{#p}$ on the simplex, for each row, each column
    or all of $#C$, as its lower index says, over the entries that are not fixed at zero. If the least cost $#c_{#j}$ has the sign of
    $#p - 1$, the $#v_{#j}$ with costs of that sign are in proportion to $\lvert #c_{#j}\rvert^{1/(1 - #p)}$, and the others are
    zero. If not, all weight goes to the least cost.`,
  sweep: raw`$\operatorname{sweep}(#V, #G, #B, #S, #\tau)$ is cyclic coordinate descent on
    $${ROW_PROBLEM} + #\tau \lVert #v\rVert_1$ for each row $#v$ of $#V$, with $#b$ and $#s$ the same rows of $#B$ and $#S$. Each
    $#v_{#j}$ in turn becomes $\operatorname{soft}(#b_{#j} - \sum_{#l \ne #j} #G_{#j #l} #v_{#l}, #\tau) / (#G_{#j #j} + #s_{#j})$,
    clipped to the interval in the lower index. $#S$ and $#\tau$ are zero where they are left out. The upper index is the number
    of cycles; without it there are 1 to 8, by the sizes.`,
  pairSweep: raw`$\operatorname{pairSweep}(#V, #G, #B, #S)$ lowers $${ROW_PROBLEM}$ on the simplex for each row $#v$ of $#V$,
    with $#b$ and $#s$ the same rows of $#B$ and $#S$, which is zero where it is left out. It moves mass between the largest entry
    and each other one in turn, by the amount that lowers it most. The upper index is the number of cycles.`,
  columnSweep: raw`$\operatorname{columnSweep}(#V, #G, #B, #S, #r)$ lowers the sum of $(${ROW_PROBLEM}) / #r_{#i}$ over the rows
    $#v$ of $#V$, with $#b$ and $#s$ the same rows of $#B$ and $#S$, and $#i$ the row's number. Each column in turn goes to the minimum
    on the set in the lower index; on a unit sphere, after the curvatures of its entries are raised to their largest. Where they are left out,
    $#S$ is zero and $#r$ is one. The upper index is the number of cycles.`,
  grams: raw`$\operatorname{grams}(#A, #B)$ stands for $#B^\top \operatorname{diag}(#a) #B$, where $#a$ is the row of $#A$ that
    goes with the row being swept.`,
  grad: raw`$\operatorname{grad}$ is the gradient of the function named in its index, by the argument that holds the variable
    being updated.`,
  prox: raw`$\operatorname{prox}(#\tau, #A)$ is the $#V$ that minimizes $\tfrac12 \lVert #V - #A\rVert_F^2$ plus $#\tau$ times the
    function named in its index. Further arguments are those of that function.`,
};

/** The other signs, each with the pattern by which it shows. */
const marks: readonly (readonly [RegExp, string])[] = [
  [
    /\\odot|\\oslash/,
    raw`$#A \odot #B$, $#A \oslash #B$ and $#A^{\odot #p}$ are the product, the quotient and the power entry by entry. There and in
    sums, a number, a row or a column is repeated to fit, and $0 / 0$ and $0 \cdot \infty$ count as $0$.`,
  ],
  [/\\otimes/, raw`$\otimes$ is the Kronecker product.`],
  [/\\langle/, raw`$\langle #A, #B\rangle$ is the sum of the products of corresponding entries.`],
  [/\\rVert_F/, raw`$\lVert #A\rVert_F^2$ is the sum of the squared entries.`],
  [/\\rVert_2/, raw`$\lVert #A\rVert_2$ is the largest singular value, or for a large matrix an upper bound on it.`],
  [
    /\\rVert_\*/,
    raw`$\lVert #A\rVert_*$ is the sum of the singular values. Its proximal map lowers each of them by the step, but not below zero.`,
  ],
  [/\\log\\det/, raw`$\log\det #A$ takes a positive definite matrix. It is concave, with the gradient $#A^{-1}$.`],
  [/\\lvert/, raw`$\lvert #A\rvert$ holds the magnitudes of the entries.`],
  [/\^\{[+-]\}/, raw`$#A^{+} = \max(#A, 0)$ and $#A^{-} = \max(-#A, 0)$.`],
  [/\\dagger/, raw`$#A^{\dagger}$ is the pseudo-inverse.`],
  [/\[[^[$]* > /, raw`$[#A > #B]$ is $1$ in the entries where that holds, and $0$ elsewhere.`],
  [/(?<!\{algorithmic\})\[\d+\]/, raw`$#v[#i]$ is entry $#i$ of a vector.`],
  [/(?<!\{)L_\{/, raw`$L_{#A}$ is the Laplacian: the diagonal matrix of the row sums of $#A$, less $#A$.`],
  [/\\mathbf\{1\}/, raw`$\mathbf{1}$ is a column or a matrix of ones, of the size in its index.`],
  [/\\mathbf\{I\}/, raw`$\mathbf{I}$ is the identity matrix.`],
  [
    /\\mathbf\{J\}/,
    raw`$\mathbf{J}^{(#d)}$, of the size in its index, has ones in the entries $(#i, #i + #d)$ and zeros elsewhere.`,
  ],
  [
    /\\mathbf\{M\}/,
    raw`$\mathbf{M}$ is the mask of the data in its index: $1$ where an entry is observed, and $0$ where it is missing. A missing
    entry of the data itself counts as $0$.`,
  ],
  [/\\varepsilon/, raw`$\varepsilon$ is a positive floor at the level of rounding errors, not everywhere the same.`],
];

/** The meanings of the signs in a text, and of those that these meanings use. */
export function glossaryFor(text: string): string[] {
  const named = Object.entries(operators).map(
    ([name, meaning]) => [RegExp(raw`\\operatorname\{${name}\}`), meaning] as const,
  );
  const meaningsIn = (within: string): string[] =>
    [...marks, ...named].flatMap(([pattern, meaning]) => (pattern.test(within) ? meaning : []));
  const direct = meaningsIn(text).join('');
  return meaningsIn(text + direct + meaningsIn(direct).join(''));
}

/** The solvers' slots that no line of an algorithm assigns, or that need more words, by name. */
export const slotMeanings: Readonly<Record<string, string>> = {
  ρ: 'a penalty of ADMM; when it changes, its scaled multiplier is divided by the same factor',
  U: 'a scaled multiplier of ADMM, which starts at zero',
  ω: `the weight of one term of a maximum; the weights start equal, and after each iteration they take a step of
    exponentiated gradient ascent on the simplex`,
  η: 'an exponent among $1$, $1/2$, $1/4$, \\dots; if none down to $2^{-12}$ passes the test, the variable stays',
  θ: 'the damping of the trial steps',
  L: 'the inverse of the length of a gradient step',
  D: 'a positive estimate of the diagonal of the Hessian, from a finite difference of gradients',
  Y: `the point from which a gradient step is taken: the last iterate, carried on along its last change by the momentum of
    Beck and Teboulle (2009), which is zero in the first step and restarts where it points uphill`,
  '∇': 'the gradient of the smooth terms at the point of a gradient step',
  G: 'a Gram matrix that all rows of a sweep share',
  r: 'the column that scales that Gram matrix to the curvature of each row',
  momentum: 'the weight of the extrapolation',
  previous: 'the result of the previous update',
};
