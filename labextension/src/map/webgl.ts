import { type Color, DeckRenderer, LayerManager, OrthographicViewport } from '@deck.gl/core';
import { PathLayer, SolidPolygonLayer } from '@deck.gl/layers';
import { WebGLDevice } from '@luma.gl/webgl';
import { DEFAULT_LINE_SIZE, PartKind, type ShapesLayer } from '../../../kernel/src/protocol/map.ts';
import type { Camera } from './camera.ts';
import type { Parts } from './parts.ts';

interface Resident {
  readonly manager: LayerManager;
  readonly polygons: readonly number[];
  readonly lines: readonly number[];
}

/** How many layers keep their triangles on the graphics card. */
const MOST_RESIDENT = 4;

/**
 * Draws layers that are too large for a plain canvas, with deck.gl. Browsers allow a page few WebGL contexts, so
 * all maps share this one: each draws on it in turn and copies the picture to its own canvas.
 */
export class WebGlPainter {
  private readonly _canvas = document.createElement('canvas');
  private readonly _device: WebGLDevice;
  private readonly _renderer: DeckRenderer;
  /** The least recently drawn first. */
  private readonly _residents = new Map<Parts, Resident>();

  /** Throws if the browser has no WebGL 2. */
  constructor() {
    this._device = new WebGLDevice({ createCanvasContext: { canvas: this._canvas, autoResize: false } });
    const { gl } = this._device;
    this._device.setParametersWebGL({
      blend: true,
      blendFunc: [gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA],
    });
    this._renderer = new DeckRenderer(this._device);
  }

  get isLost(): boolean {
    return this._device.gl.isContextLost();
  }

  /** The picture lasts until the next call. */
  paint(parts: Parts, layer: ShapesLayer, camera: Camera): HTMLCanvasElement {
    const { manager, polygons, lines } = this._residentOf(parts);
    const { origin, xy, ringOffsets, pointOffsets } = parts.geometry;
    const ratio = devicePixelRatio;
    const [width, height] = [camera.width, camera.height].map((length) => Math.round(length * ratio));
    const target: [number, number] = [camera.x - origin[0], camera.y - origin[1]];
    const viewport = new OrthographicViewport({
      width,
      height,
      target,
      zoom: Math.log2(ratio / camera.pixel),
      flipY: false,
    });

    const pointsOf = (part: number): Float32Array =>
      xy.subarray(parts.firstPoint(part) * 2, parts.firstPoint(part + 1) * 2);
    const colours = Array.from(
      { length: 256 },
      (_, shade) => [...layer.palette.subarray(shade * 4, shade * 4 + 4)] as unknown as Color,
    );
    const colourOf = (part: number): Color => colours[layer.shades[parts.owners[part]]];
    const holesOf = (part: number): number[] =>
      Array.from(
        pointOffsets.subarray(ringOffsets[part] + 1, ringOffsets[part + 1]),
        (point) => (point - parts.firstPoint(part)) * 2,
      );
    const recolour = [layer.shades, layer.palette];
    this._device.canvasContext.setDrawingBufferSize(width, height);
    manager.activateViewport(viewport);
    manager.setLayers([
      polygons.length > 0 &&
        new SolidPolygonLayer<number>({
          id: 'polygons',
          data: polygons,
          // The rings are closed already, and their direction does not matter on a flat map.
          _normalize: false,
          positionFormat: 'XY',
          getPolygon: (part) => ({ positions: pointsOf(part), holeIndices: holesOf(part) }),
          getFillColor: colourOf,
          updateTriggers: { getFillColor: recolour },
        }),
      lines.length > 0 &&
        new PathLayer<number>({
          id: 'lines',
          data: lines,
          positionFormat: 'XY',
          getPath: pointsOf,
          getColor: colourOf,
          widthUnits: 'pixels',
          widthScale: (layer.size ?? DEFAULT_LINE_SIZE) * ratio,
          updateTriggers: { getColor: recolour },
        }),
    ]);
    this._renderer.renderLayers({
      pass: 'screen',
      layers: manager.getLayers(),
      viewports: [viewport],
      views: {},
      effects: [],
      onViewportActive: manager.activateViewport,
      ...{ shaderModuleProps: { project: { devicePixelRatio: 1 } } },
    });
    return this._canvas;
  }

  release(parts: Parts): void {
    this._residents.get(parts)?.manager.finalize();
    this._residents.delete(parts);
  }

  private _residentOf(parts: Parts): Resident {
    const ofKind = (kind: number): number[] =>
      [...parts.owners.keys()].filter((part) => parts.geometry.partKinds[part] === kind);
    const resident = this._residents.get(parts) ?? {
      manager: new LayerManager(this._device, {}),
      polygons: ofKind(PartKind.polygon),
      lines: ofKind(PartKind.line),
    };
    this._residents.delete(parts);
    if (this._residents.size >= MOST_RESIDENT) this.release([...this._residents.keys()][0]);
    this._residents.set(parts, resident);
    return resident;
  }
}
