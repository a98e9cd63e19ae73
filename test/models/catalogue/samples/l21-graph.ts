export default [{ name: 'l21Graph', options: { clusters: 3 } }];
