export default [{ name: 'l21Hnmfd', options: { rank: 3, neighbors: 8, dimension: 2 } }];
