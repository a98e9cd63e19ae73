export default [{ rank: 3 }, { rank: 4, mu1: 2, mu2: 3 }].map((options) => ({
  name: 'lenmfDc',
  options,
  input: 'views',
  labels: 'some',
}));
