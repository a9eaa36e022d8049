import { totalmem } from 'node:os';
import { LaharError } from '../../protocol/errors.ts';
import type { MemoryGauge } from '../../protocol/host.ts';

const SHARE_OF_MACHINE = 0.6;
/** A short command never loads the module that measures the heap. */
const FIRST_LOOK_MS = 100;
const LOOK_MS = 5;
const UNITS: Readonly<Record<string, number>> = { '': 2 ** 20, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };

function memoryLimit(): number {
  const given = process.env.LAHAR_MEMORY?.trim();
  if (!given) return Math.min(totalmem(), process.constrainedMemory() || Infinity) * SHARE_OF_MACHINE;
  const match = /^(\d+(?:\.\d+)?) *(?:([mgt])i?b?)?$/i.exec(given);
  if (match && Number(match[1]) > 0) return Number(match[1]) * UNITS[match[2]?.toLowerCase() ?? ''];
  throw new LaharError('usage', `LAHAR_MEMORY is '${given}', which is not a size.`, {
    hint: 'Write one such as 8G or 500M.',
  });
}

function heapLeft(): number {
  const heap = process.getBuiltinModule('node:v8').getHeapStatistics();
  return heap.heap_size_limit * 0.8 - heap.used_heap_size;
}

/**
 * Says when this thread's heap is nearly full, before V8 aborts the process with a dump. Garbage counts until it is
 * collected, so this suits only a process that then ends.
 */
export class HeapWatch {
  isFull = false;
  private nextLook = performance.now() + FIRST_LOOK_MS;

  look(): boolean {
    if (!this.isFull && performance.now() > this.nextLook) {
      this.isFull = heapLeft() < 0;
      this.nextLook = performance.now() + LOOK_MS;
    }
    return this.isFull;
  }
}

export function nodeMemory(): MemoryGauge {
  const limit = memoryLimit();
  const heapFree = (): number => Math.min(limit, heapLeft());
  return { limit, used: () => process.memoryUsage.rss(), heapFree };
}
