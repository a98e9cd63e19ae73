import '../../../support/setup.ts';
import '../../../core/numeric/engines/chain.test.ts';
import '../../../core/numeric/engines/dense.test.ts';
import '../../../core/numeric/engines/line-kernels.test.ts';
import '../../../core/numeric/engines/sparse.test.ts';
import '../../../core/numeric/engines/sweep.test.ts';
import '../../../core/runtime/device/traffic.test.ts';
import '../../../models/catalogue/cases-on-tfjs.slow.test.ts';
import '../../../optimizers/edge-cases/closed-forms.test.ts';
import '../../../optimizers/edge-cases/degenerate-data.test.ts';
import '../../../optimizers/edge-cases/missing.test.ts';
import '../../../optimizers/edge-cases/refusals.test.ts';
import '../../../optimizers/edge-cases/units.test.ts';
import { fitCase, gapsToFloat64 } from './fits.js';
import { saveAndLoad } from './saving.js';
import { runTests } from './vitest.js';

Object.assign(globalThis, { runTests, fitCase, gapsToFloat64, saveAndLoad });
