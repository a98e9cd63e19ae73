export default [{ name: 'msnmfsc', options: { rank: 3, neighbors: [2, 4], beta: 0.3 }, labels: 'some' }];
