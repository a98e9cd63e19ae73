export { gnmf } from './gnmf.js';
export { nmf } from './nmf.js';
