// What building the wheel runs: every bundle, with no file of an earlier build among them.
import fs from 'node:fs';
import { buildAll, TARGETS } from './all.ts';

for (const { output } of TARGETS) fs.rmSync(output, { recursive: true, force: true });
await buildAll();
