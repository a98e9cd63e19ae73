import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: [
      ...(process.env.SLOW ? [] : ['test/**/*.slow.test.ts']),
      ...(process.env.PROGRAMS ? [] : ['test/**/*.programs.test.ts']),
    ],
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 120_000,
    isolate: false,
    maxWorkers: '100%',
  },
});
