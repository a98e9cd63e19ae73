export default [{ name: 'coNmfcc', options: { rank: 3, stageIterations: 5 }, input: 'views' }];
