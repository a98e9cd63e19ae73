export default ['kmeans', 'random'].map((start) => ({
  name: 'tsNmf',
  options: { rank: 3, imageWidth: 3, directions: 2, start },
}));
