export default [
  { rank: 4, clusters: 3 },
  { rank: 3, neighbors: 3 },
].map((options) => ({ name: 'rmmf', options, transforms: true }));
