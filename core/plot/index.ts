export { Plot, type PlotOptions } from './plot.js';
