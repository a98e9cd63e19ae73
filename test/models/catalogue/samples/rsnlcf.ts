export default [{ name: 'rsnlcf', options: { rank: 3, mu: 0.1, lambda: 0.1 }, labels: 'some' }];
