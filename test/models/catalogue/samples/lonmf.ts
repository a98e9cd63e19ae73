export default [{ name: 'lonmf', options: { perClass: 2 }, labels: 'all', transforms: true }];
