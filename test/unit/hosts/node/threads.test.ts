import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';

it(
  'keeps the process alive for a thread that falls idle while it is being stopped',
  { timeout: 120_000 },
  () => {
    const script = `
    import { spawnThread } from '${new URL('../../../../kernel/src/hosts/node/threads.ts', import.meta.url).href}';
    const thread = spawnThread(() => undefined, () => undefined);
    const stopped = thread.terminate();
    thread.setBusy(false);
    await stopped;`;
    expect(spawnSync(process.execPath, ['--input-type=module', '-e', script]).status).toBe(0);
  },
);
