export default ['frobenius', 'kl', 'normalized-cut'].map((loss) => ({
  name: 'gnmf',
  options: { rank: 3, loss, lambda: 1 },
}));
