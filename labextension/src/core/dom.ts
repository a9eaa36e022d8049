type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** Sets attributes; `false` and `undefined` remove one. */
export function setAttributes(node: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === false) node.removeAttribute(name);
    else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, String(value));
  }
}

/** Writing the same text again would lay the page out anew. */
export function setText(node: Element, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Makes an element. Children given as strings stay text. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  setAttributes(node, attributes);
  node.append(...children);
  return node;
}

export function button(caption: string, onClick: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const node = element('button', { type: 'button', class: 'lahar-Button', ...attributes }, caption);
  node.addEventListener('click', onClick);
  return node;
}

/** Whether a key is pressed as one of the browser's or JupyterLab's shortcuts, which a widget must leave alone. */
export function isShortcut({ ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  return ctrlKey || metaKey || altKey;
}

/** Whether the only pointer is a finger, as on a phone. */
export function isTouchOnly(): boolean {
  return matchMedia('(pointer: coarse) and (not (any-pointer: fine))').matches;
}

/** Resolves just before the next paint, or soon in a background tab, which never paints. */
export function nextFrame(): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 100);
    requestAnimationFrame(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
