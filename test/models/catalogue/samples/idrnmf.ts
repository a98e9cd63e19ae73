export default [undefined, 'frobenius'].map((without) => ({
  name: 'idrnmf',
  options: { rank: 3, stageIterations: 5, without },
}));
