import {
  LOOP_STYLES,
  SHORTEST_FRAME_MS,
  type AnimatorPart,
  type AnimatorPayload,
  type LoopStyle,
} from '../../../kernel/src/protocol/controls.ts';
import { lastStop, nearestStop, numberText, valueAtStop } from '../../../kernel/src/protocol/number-range.ts';
import { button, element, setText } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';
import { ControlView } from './control-view.ts';
import { advance, type PlayHead } from './playback.ts';
import { presetPlays } from './preset-plays.ts';
import { Track } from './track.ts';

const CAPTIONS: Readonly<Record<AnimatorPart, string>> = {
  start: 'Start',
  pause: 'Pause',
  stop: 'Stop',
  previous: 'Previous',
  next: 'Next',
  scrubber: 'Position',
  speed: 'Speed',
  loop: 'Loop',
  reset: 'Reset',
};
const LOOP_CAPTIONS: Readonly<Record<LoopStyle, string>> = {
  once: 'Once',
  loop: 'Loop',
  'back-and-forth': 'Back and forth',
};
const SPEEDS = [0.25, 0.5, 1, 2, 4];

function menu(options: readonly (readonly [string, string])[]): HTMLSelectElement {
  const items = options.map(([value, caption]) => element('option', { value }, caption));
  return element('select', { class: 'lahar-Menu' }, ...items);
}

export class AnimatorView extends ControlView<AnimatorPayload> {
  private readonly _readout = element('span', { class: 'lahar-Readout' });
  private readonly _track = new Track((value, commit) => {
    this._halt('paused');
    void this._send(value, commit);
  });
  private readonly _parts = {
    start: button('', () => void this._play()),
    pause: button('', () => this._finish('paused')),
    stop: button('', () => this._finish('stopped')),
    previous: button('', () => this._step(-1)),
    next: button('', () => this._step(1)),
    scrubber: this._track.node,
    speed: menu(SPEEDS.map((speed) => [String(speed), `${speed}×`])),
    loop: menu(LOOP_STYLES.map((style) => [style, LOOP_CAPTIONS[style]])),
    reset: this.resetButton,
  };
  /** A paused animator goes on from its value, and a stopped one from its first frame. */
  private _mode: 'stopped' | 'paused' | 'playing' = 'paused';
  private _direction: 1 | -1 = 1;
  /** What was last asked for. A driven slider may round or clamp it, which must not hold the frames back. */
  private _value: number | null;
  private _answered: number | null;
  private _awaitsAnswer = false;
  private _plays = 0;
  private _layout = '';
  private _sourceLoop?: LoopStyle;

  constructor(link: OutputLink, payload: AnimatorPayload) {
    super(link, payload);
    this._value = this._answered = payload.value;
    this._parts.speed.value = '1';
    this.resetButton.addEventListener('click', () => this._halt('paused'));
  }

  override start(): void {
    presetPlays(this.link.connection).add(this);
    this._halt('paused');
    this.render();
    void this._play();
  }

  /** Resolves once the kernel has its value. */
  async pause(): Promise<void> {
    if (this._mode !== 'playing') return;
    this._halt('paused');
    await this._send(this._value, true);
  }

  override liveChanged(): void {
    super.liveChanged();
    if (!this.link.live) this._halt('paused');
  }

  override dispose(): void {
    presetPlays(this.link.connection).delete(this);
    this._halt('stopped');
  }

  protected render(): void {
    const { label, value, range, loop, vertical } = this.payload;
    this._layOut();
    if (loop !== this._sourceLoop) this._parts.loop.value = this._sourceLoop = loop;
    const isEndless = range?.max === Infinity;
    this._parts.scrubber.hidden = this._parts.loop.hidden = isEndless;
    this._track.setRange(
      isEndless ? null : range,
      `${label || 'Animator'}, ${this._caption('scrubber')}`,
      vertical,
    );
    if (!range && this._mode === 'playing') this._halt('paused');
    if (!this.isAhead) {
      if (!this._awaitsAnswer && value !== this._answered) {
        // Something else has moved it: an undo, a preset or a tied control.
        if (this._mode === 'stopped') this._mode = 'paused';
        this._value = value;
      }
      this._answered = value;
      this._awaitsAnswer = false;
    }
    this._showState();
  }

  private _caption(part: AnimatorPart): string {
    return this.payload.captions[part] ?? CAPTIONS[part];
  }

  private _layOut(): void {
    const { parts, captions, vertical, label } = this.payload;
    const layout = JSON.stringify([parts, captions, vertical, label]);
    if (layout === this._layout) return;
    this._layout = layout;
    this.node.classList.toggle('lahar-mod-vertical', vertical);
    this.node.setAttribute('aria-label', label || 'Animator');
    const nodes = parts.flatMap((part) => {
      const node = this._parts[part];
      if (node instanceof HTMLButtonElement) node.textContent = this._caption(part);
      else node.setAttribute('aria-label', this._caption(part));
      return part === 'scrubber' ? [node, this._readout] : [node];
    });
    const readout = parts.includes('scrubber') ? [] : [this._readout];
    // Where the row is too long, the menus and Reset move to the next line together.
    const { speed, loop, reset } = this._parts;
    const settings: readonly HTMLElement[] = [speed, loop, reset];
    const last = nodes.splice(nodes.findLastIndex((node) => !settings.includes(node)) + 1);
    const group = element('span', { class: 'lahar-Control-group' }, ...last);
    this.node.replaceChildren(this.label, ...nodes, ...readout, group, this.error);
  }

  private _showState(): void {
    const { start, pause, stop, previous, next } = this._parts;
    const isPlaying = this._mode === 'playing';
    const focused = document.activeElement;
    start.disabled = previous.disabled = next.disabled = isPlaying || !this.payload.range;
    pause.disabled = !isPlaying;
    stop.disabled = this._mode === 'stopped';
    // A disabled button drops the focus, and the keyboard with it.
    if (focused instanceof HTMLButtonElement && focused.disabled && this.node.contains(focused)) {
      [pause, start, stop].find((node) => node.isConnected && !node.disabled)?.focus({ preventScroll: true });
    }
    this.node.dataset.mode = this._mode;
    const shown = this.isAhead || this._track.isHeld ? this._value : this._answered;
    this._track.setValue(shown);
    setText(this._readout, numberText(shown));
  }

  private _send(value: number | null, commit: boolean): Promise<boolean> {
    this._value = value;
    this._awaitsAnswer = true;
    const answer = this.move(value, commit);
    this._showState();
    return answer;
  }

  /** Where playing or stepping goes next, if anywhere. Limits are read anew for each frame. */
  private _following(direction: 1 | -1, fromStart: boolean): (PlayHead & { value: number }) | undefined {
    const { range } = this.payload;
    if (!range) return undefined;
    const head =
      fromStart || this._value === null
        ? { frame: 0, direction: 1 as const }
        : advance({ frame: nearestStop(this._value, range), direction }, lastStop(range), this._loop);
    return head && { ...head, value: valueAtStop(head.frame, range) };
  }

  private get _loop(): LoopStyle {
    return this._parts.loop.value as LoopStyle;
  }

  private _step(direction: 1 | -1): void {
    const head = this._following(direction, this._mode === 'stopped');
    this._mode = 'paused';
    if (head) void this._send(head.value, true);
  }

  private _halt(mode: 'stopped' | 'paused'): void {
    this._plays++;
    this._mode = mode;
  }

  private _finish(mode: 'stopped' | 'paused'): void {
    this._halt(mode);
    void this._send(mode === 'stopped' && this.payload.undefinedWhenStopped ? null : this._value, true);
  }

  /** Each frame waits for the one before it to be drawn, so a pause leaves no backlog. */
  private async _play(): Promise<void> {
    const play = ++this._plays;
    const heading = (): 1 | -1 => (this._loop === 'back-and-forth' ? this._direction : 1);
    let head = this._following(heading(), this._mode === 'stopped') ?? this._following(1, true);
    this._mode = 'playing';
    for (let due = performance.now(); head; head = this._following(heading(), false)) {
      this._direction = head.direction;
      const wasTaken = await this._send(head.value, false);
      const frameMs = Math.max(SHORTEST_FRAME_MS, this.payload.frameMs / Number(this._parts.speed.value));
      due = Math.max(due + frameMs, performance.now());
      if (due > performance.now())
        await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
      if (play !== this._plays) return;
      if (!wasTaken) break;
    }
    this._finish('stopped');
  }
}
