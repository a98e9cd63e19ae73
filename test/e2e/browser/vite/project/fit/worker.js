import { leftOver } from './fit.js';

leftOver('wasm').then(postMessage, (error) => postMessage(error.message));
