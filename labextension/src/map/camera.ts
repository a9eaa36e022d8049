import { type Box, fitting, type MapWindow } from '../../../kernel/src/protocol/map.ts';

/** What a map looks at. `pixel` is the units of the plane in one CSS pixel. */
export interface Camera {
  readonly x: number;
  readonly y: number;
  readonly pixel: number;
  readonly width: number;
  readonly height: number;
}

export function cameraOn(bounds: Box, width: number, height: number): Camera {
  return { ...fitting(bounds, width, height), width, height };
}

/** The view, or `times` as much of the plane each way. */
export function windowOf({ x, y, pixel, width, height }: Camera, times = 1): MapWindow {
  const [across, up] = [(width * pixel * times) / 2, (height * pixel * times) / 2];
  return { box: [x - across, y - up, x + across, y + up], width: width * times, height: height * times };
}

export function placeAt({ x, y, pixel, width, height }: Camera, left: number, top: number): [number, number] {
  return [x + (left - width / 2) * pixel, y - (top - height / 2) * pixel];
}

/** The left, top, width and height of a box on screen. */
export function rectangleOf(
  { x, y, pixel, width, height }: Camera,
  [west, south, east, north]: Box,
): [number, number, number, number] {
  return [
    (west - x) / pixel + width / 2,
    (y - north) / pixel + height / 2,
    (east - west) / pixel,
    (north - south) / pixel,
  ];
}

export function panned(camera: Camera, right: number, down: number): Camera {
  return { ...camera, x: camera.x - right * camera.pixel, y: camera.y + down * camera.pixel };
}

/** The place under the given point of the screen stays there. */
export function zoomed(camera: Camera, pixel: number, left: number, top: number): Camera {
  const [x, y] = placeAt(camera, left, top);
  const kept = pixel / camera.pixel;
  return { ...camera, pixel, x: x + (camera.x - x) * kept, y: y + (camera.y - y) * kept };
}

export function contains(outer: Box, inner: Box): boolean {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
}

/** Clears a canvas and gives it the camera's size, to be drawn on in CSS pixels. */
export function blankCanvas(canvas: HTMLCanvasElement, camera: Camera): CanvasRenderingContext2D {
  const [width, height] = [camera.width, camera.height].map((length) =>
    Math.max(1, Math.round(length * devicePixelRatio)),
  );
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.reset();
  context.scale(width / camera.width, height / camera.height);
  return context;
}
