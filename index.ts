export * from './models/index.js';
export * from './toolkit.js';
