export default [{ rank: 3 }, { rank: 3, unitCodes: false, projection: 'transpose' }].map((options) => ({
  name: 'npnmf',
  options,
  transforms: true,
}));
