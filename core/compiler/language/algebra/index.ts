/** Constructors that keep nodes in one normal form. They trust their shapes, which `Expression` checks. */
export * from './add.js';
export * from './entrywise.js';
export * from './expand.js';
export * from './layout.js';
export * from './matmul.js';
export * from './multiply.js';
export * from './opaque.js';
export * from './power.js';
export * from './rebuild.js';
export * from './terms.js';
export * from './transpose.js';
