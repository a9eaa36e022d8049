export interface Steerable {
  pan(right: number, down: number): void;
  /** By a factor, about a point or else the centre. False if the map is at its limit. */
  zoom(factor: number, left?: number, top?: number): boolean;
  fit(): void;
  /** The pointer is over a point, or has gone. */
  point(at: readonly [number, number] | undefined): void;
}

const ARROWS: Readonly<Record<string, readonly [number, number] | undefined>> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const ARROW_PIXELS = 60;
const WHEEL_PIXELS_TO_DOUBLE = 200;
const PIXELS_A_LINE = 30;

/** Lets the pointer, two fingers, the wheel and the keys steer a map. */
export function steerWith(surface: HTMLElement, map: Steerable): void {
  const pressed = new Map<number, readonly [number, number]>();
  const pointOf = ({ clientX, clientY }: MouseEvent): [number, number] => {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };

  surface.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pointOf(event));
    map.point(pointOf(event));
  });
  surface.addEventListener('pointermove', (event) => {
    const now = pointOf(event);
    const before = pressed.get(event.pointerId);
    if (!before) return map.point(now);
    const other = [...pressed.values()].find((point) => point !== before);
    pressed.set(event.pointerId, now);
    if (!other) return map.pan(now[0] - before[0], now[1] - before[1]);
    const apart = ([x, y]: readonly [number, number]): number => Math.hypot(x - other[0], y - other[1]) || 1;
    map.zoom(apart(now) / apart(before), ...other);
  });
  surface.addEventListener('lostpointercapture', (event) => pressed.delete(event.pointerId));
  surface.addEventListener('pointerleave', () => map.point(undefined));
  surface.addEventListener('dblclick', (event) => map.zoom(event.shiftKey ? 0.5 : 2, ...pointOf(event)));
  // The notebook moves the focus to its cell on a click, which would take the keys from the map.
  surface.addEventListener('click', () => surface.focus({ preventScroll: true }));

  const onWheel = (event: WheelEvent): void => {
    const [across, down] = [event.deltaX, event.deltaY].map(
      (delta) => delta * (event.deltaMode === 0 ? 1 : PIXELS_A_LINE),
    );
    if (event.shiftKey) map.pan(-(across || down), 0);
    // At the limit of its zoom the map hands the wheel back to the page.
    else if (!map.zoom(2 ** (-down / WHEEL_PIXELS_TO_DOUBLE), ...pointOf(event))) return;
    event.preventDefault();
  };
  surface.addEventListener('wheel', onWheel, { passive: false });

  surface.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    if (arrow) map.pan(arrow[0] * ARROW_PIXELS, arrow[1] * ARROW_PIXELS);
    else if (event.key === '+' || event.key === '=') map.zoom(2);
    else if (event.key === '-') map.zoom(0.5);
    else if (event.key === 'Home') map.fit();
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
}
