export default [0.5, 2].map((gamma) => ({
  name: 'dmfMvc',
  options: { layers: [5, 3], gamma, stageIterations: 3 },
  input: 'views',
}));
