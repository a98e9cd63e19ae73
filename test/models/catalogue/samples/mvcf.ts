export default [
  { rank: 3, repeats: 2 },
  { rank: 3, repeats: 1, lambda: 2, scale: 'free', normalizedCut: true },
].map((options) => ({ name: 'mvcf', options, input: 'views' }));
