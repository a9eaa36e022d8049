import { kernelTarget } from '../../scripts/build/kernel.ts';
import { pageTarget } from '../../scripts/build/page.ts';
import { update } from '../../scripts/build/target.ts';

export async function setup(): Promise<void> {
  await update(kernelTarget);
  await update(pageTarget);
}
