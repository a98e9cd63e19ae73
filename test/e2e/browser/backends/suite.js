import '../../../support/setup.ts';
import '../../../core/numeric/engines/chain.test.ts';
import '../../../core/numeric/engines/dense.test.ts';
import '../../../core/numeric/engines/sparse.test.ts';
import '../../../core/numeric/engines/sweep.test.ts';
import { fitCase, gapsToFloat64 } from './fits.js';
import { saveAndLoad } from './saving.js';
import { runTests } from './vitest.js';

Object.assign(globalThis, { runTests, fitCase, gapsToFloat64, saveAndLoad });
