import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The folder of public data sets and format files beside the checkout. Tests that read it skip without it. */
export const sharedPath = (name) => fileURLToPath(new URL(`../../../shared/${name}`, import.meta.url));
export const hasShared = existsSync(sharedPath('data'));
