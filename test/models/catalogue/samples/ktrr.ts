export default ['rbf', 'polynomial', 'linear'].map((kernel) => ({
  name: 'ktrr',
  options: { clusters: 3, imageWidth: 3, directions: 2, kernel },
}));
