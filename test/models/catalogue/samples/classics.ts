const transforming = [
  'sparseNmf',
  'weightedNmf',
  'semiNmf',
  'convexNmf',
  'nonsmoothNmf',
  'minimumVolumeNmf',
  'l21Nmf',
  'conceptFactorization',
  'archetypalAnalysis',
];

export default [
  ...transforming.map((name) => ({ name, options: { rank: 3 }, transforms: true })),
  { name: 'orthogonalNmf', options: { rank: 3 } },
  { name: 'triFactorNmf', options: { rank: 3, featureRank: 4 } },
  { name: 'robustPca', options: { rank: 3 } },
];
