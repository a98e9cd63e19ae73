export default [{ name: 'rmsc', options: { clusters: 3, lambda: 0.3 }, input: 'views' }];
