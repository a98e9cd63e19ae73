export default [{ name: 'l21Snf', options: { rank: 3, beta: 0.1, neighbors: 3 } }];
