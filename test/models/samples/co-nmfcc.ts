export default [{ name: 'coNmfcc', options: { rank: 3, warmUp: 5 }, input: 'views' }];
