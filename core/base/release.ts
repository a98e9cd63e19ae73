/** The version in package.json, which checkpoints record. */
export const RELEASE = '0.2.0';
