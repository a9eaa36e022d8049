import { defineConfig } from 'vitest/config';
import { cloneEnvironment } from './scripts/support/paths.ts';

const MINUTE = 60_000;

// The time limits only end a hang. They are far above what a test needs on a busy machine.
export default defineConfig({
  test: {
    env: cloneEnvironment(),
    maxWorkers: '100%',
    testTimeout: 3 * MINUTE,
    hookTimeout: 5 * MINUTE,
    expect: { poll: { timeout: MINUTE } },
    execArgv: ['--disable-warning=ExperimentalWarning'],
    // Node runs the source as it is, which is quicker than Vite's transform and is how worker threads load it.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/unit/**/*.test.ts'] } },
      {
        extends: true,
        test: {
          name: 'kernel',
          include: ['test/kernel/**/*.test.ts'],
          globalSetup: 'test/kernel/global-setup.ts',
        },
      },
      {
        extends: true,
        test: {
          name: 'browser',
          include: ['test/browser/**/*.test.ts'],
          globalSetup: 'test/browser/harness/global-setup.ts',
          fileParallelism: false,
          // On a busy machine a gesture can meet a redraw. The report marks a test that needed its second try.
          retry: 1,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
