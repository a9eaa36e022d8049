import type { OutputKind } from '../../../kernel/src/protocol/mime.ts';
import type { OutputLink, OutputWidget } from './output-widget.ts';

type WidgetClass = new (link: OutputLink) => OutputWidget;

/** The widget of each kind of output, loaded on first use. A kind with none shows its static fallback. */
export const WIDGETS: Partial<Record<OutputKind, () => Promise<WidgetClass>>> = {
  value: async () => (await import('./value-widget.ts')).ValueWidget,
  control: async () => (await import('../controls/control-widget.ts')).ControlWidget,
  progress: async () => (await import('./progress.ts')).ProgressWidget,
  table: async () => (await import('../table/table-widget.ts')).TableWidget,
  plot: async () => (await import('../plot/plot-widget.ts')).PlotWidget,
  map: async () => (await import('../map/map-widget.ts')).MapWidget,
  label: async () => (await import('../plot/label.ts')).LabelWidget,
};
