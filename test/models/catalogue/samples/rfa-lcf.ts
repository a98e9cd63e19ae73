export default [true, false].map((learnProjection) => ({
  name: 'rfaLcf',
  options: { rank: 3, alpha: 0.1, beta: 0.5, gamma: 0.05, learnProjection },
}));
