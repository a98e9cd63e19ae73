export default [
  { name: 'robustNmf', options: { rank: 3 }, transforms: true },
  { name: 'robustWnmf', options: { rank: 3 } },
];
