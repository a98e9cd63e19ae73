export default [[6], 'none'].map((hidden) => ({
  name: 'danmfCrfr',
  options: { rank: 3, hidden, stageIterations: 5 },
  transforms: true,
}));
