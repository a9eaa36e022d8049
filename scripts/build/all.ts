import { extensionTarget } from './extension.ts';
import { kernelTarget } from './kernel.ts';
import { pageTarget } from './page.ts';
import { type Target, update } from './target.ts';

export const TARGETS: readonly Target[] = [kernelTarget, extensionTarget, pageTarget];

export async function buildAll(): Promise<void> {
  for (const target of TARGETS) await update(target);
}
