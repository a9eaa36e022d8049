import type { NameSummary } from '../../../kernel/src/protocol/workbench.ts';
import { element } from '../core/dom.ts';

export interface ListedName extends Omit<NameSummary, 'trouble'> {
  /** The cell as the notebook shows it: `[3]`. */
  readonly prompt: string;
  readonly trouble?: { readonly state: string; readonly reason: string };
}

function row(
  { name, kind, type, size, cell, prompt, trouble }: ListedName,
  jump: (cell: string) => void,
): HTMLElement {
  const title = [type && `${name}: ${type}`, trouble?.reason].filter(Boolean).join('\n');
  const node = element(
    'button',
    {
      type: 'button',
      class: 'lahar-Name',
      title,
      'data-key': `${cell} ${name}`,
      'data-state': trouble?.state,
    },
    element('span', { class: 'lahar-Name-name' }, name),
    element('span', { class: 'lahar-Name-state' }, trouble?.state ?? ''),
    element('span', { class: 'lahar-Name-cell' }, prompt),
    element('span', { class: 'lahar-Name-detail' }, [kind, size].filter(Boolean).join(' · ')),
  );
  node.addEventListener('click', () => jump(cell));
  return node;
}

export function nameList(names: readonly ListedName[], jump: (cell: string) => void): HTMLElement {
  return element('div', { class: 'lahar-Names' }, ...names.map((name) => row(name, jump)));
}
