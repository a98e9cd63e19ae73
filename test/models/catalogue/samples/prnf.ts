export default ['l1/2', 'l1', 'l21'].map((penalty) => ({
  name: 'prnf',
  options: { rank: 3, penalty },
  transforms: true,
}));
