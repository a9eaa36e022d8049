const listeners = new Set<() => void>();

/** The value of one of JupyterLab's CSS variables, for canvases and libraries that cannot use `var()`. */
export function themeValue(variable: string): string {
  return getComputedStyle(document.body).getPropertyValue(variable).trim();
}

export function isDarkTheme(): boolean {
  return document.body.dataset.jpThemeLight === 'false';
}

export function watchTheme(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** The page calls this once a new theme's variables are in force. */
export function announceTheme(): void {
  for (const listener of listeners) listener();
}
