import { extensionTarget } from './extension.ts';
import { kernelTarget } from './kernel.ts';
import { type Target, update } from './target.ts';

export const TARGETS: readonly Target[] = [kernelTarget, extensionTarget];

export async function buildAll(): Promise<void> {
  for (const target of TARGETS) await update(target);
}
