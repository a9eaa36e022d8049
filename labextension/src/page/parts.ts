import type { PagePart } from '../../../kernel/src/protocol/page.ts';
import { messageOf } from '../core/dom.ts';

/** Undefined for a part that this page does not have. */
export async function partBytes(name: PagePart): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const holder = document.getElementById(`lahar-part-${name}`);
  if (!holder) return undefined;
  const binary = atob(holder.textContent);
  const zipped = new Uint8Array(binary.length);
  for (let at = 0; at < zipped.length; at++) zipped[at] = binary.charCodeAt(at);
  const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream('gzip'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export async function partText(name: PagePart): Promise<string | undefined> {
  const bytes = await partBytes(name);
  return bytes && new TextDecoder().decode(bytes);
}

/** Says at the top of the page whether its model runs. */
export function showState(state: 'starting' | 'live' | 'failed', text: string): void {
  document.body.dataset.state = state;
  document.querySelector('body > header [role=status]')?.replaceChildren(text);
}

export function showProblem(error: unknown): void {
  showState(
    'failed',
    `The model could not run in this browser, so this is a still copy. ${messageOf(error)}`,
  );
}
