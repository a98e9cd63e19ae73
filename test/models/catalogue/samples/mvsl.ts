export default ['simple', 'local', 'transductive'].map((graphs) => ({
  name: 'mvsl',
  options: { rank: 3, graphs, alpha: 0.1, repeats: 2 },
  input: 'views',
  labels: 'some',
}));
