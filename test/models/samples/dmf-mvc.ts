export default [0.5, 2].map((gamma) => ({
  name: 'dmfMvc',
  options: { layers: [5, 3], gamma, pretraining: 3 },
  input: 'views',
}));
