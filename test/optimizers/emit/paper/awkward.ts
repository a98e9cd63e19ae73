import * as p from '../../../../index.js';

/** Names that LaTeX reads as markup or cannot set, and names that the text would otherwise use itself. */
export const awkwardNames = [
  ['\\input{x}', '$&#%', 'a^b~', '}{', 'two words', '\\end{document}', 'line\nbreak'],
  ['基因', 'Größe', 'café', 'ą', 'Ж', '😀', '"quoted"'],
  ['P', 'N', 'R', 'K', 'f', 'a', 'b'],
  ['T1', 'Ω1', 'W̄', 'W', 'xi', 'i', 'j'],
  ['lambda', 'λ', 'W1', 'W_1', 'Delta', 'I', 'G_W'],
  ['x'.repeat(200), 'counts', 'codes', 'parts', '2', 'samples and more samples', 'genes'],
];

/** A robust loss and a graph, with the names of the data, the graph, both factors, a weight and two dimensions. */
export function planNamed([data, graph, codes, parts, weight, rows, columns], solver) {
  const X = p.data(data, [rows, columns], { nonnegative: true });
  const [W, H] = [p.variable(codes, [rows, 'k'], p.nonnegative()), p.variable(parts, ['k', columns], p.nonnegative())];
  const roughness = p.smoothness(W, p.graph(graph, rows)).times(p.parameter(weight, 1));
  return p.compile(p.minimize(p.cauchy(X.minus(W.matmul(H)), 1).named(data), roughness.named(graph)), { solver });
}
