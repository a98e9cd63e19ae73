export * from './models/catalogue/index.js';
export * from './models/framework/index.js';
export * from './models/workflows/plots/index.js';
export * from './models/workflows/saving/index.js';
export * from './models/workflows/selection/index.js';
export * from './models/workflows/streaming/index.js';
