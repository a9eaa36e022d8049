import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';

function ownerIsGone(lock: string): boolean {
  try {
    process.kill(Number(fs.readFileSync(lock, 'utf8')), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

function tryLock(lock: string): boolean {
  try {
    fs.writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    if (ownerIsGone(lock)) fs.rmSync(lock, { force: true });
    return false;
  }
}

/** Runs `work` while no other process holds the file `lock`. */
export async function withLock(lock: string, work: () => Promise<void>): Promise<void> {
  fs.mkdirSync(path.dirname(lock), { recursive: true });
  while (!tryLock(lock)) await setTimeout(200);
  try {
    await work();
  } finally {
    fs.rmSync(lock, { force: true });
  }
}
