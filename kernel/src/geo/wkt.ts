import type { ShapesBuilder } from '../columns/shapes-builder.ts';
import { clipped } from '../protocol/clipping.ts';
import { LaharError } from '../protocol/errors.ts';
import { type Geometry, Shape } from '../types/values.ts';
import { hasHeights, memberKind, SHAPE_NAMES } from './shapes.ts';

const NAMES = SHAPE_NAMES.map((name) => name.toUpperCase());
const TAG = new RegExp(`\\s*(${NAMES.slice(1).join('|')})\\s*(ZM|Z|M)?(?=[\\s(]|EMPTY)`, 'iy');
const SRID = /^\s*SRID=(\d+)\s*;/i;
const EMPTY = /\s*EMPTY/iy;
const NUMBER = /\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan)(?=[\s,)]|$)/iy;
const START = new RegExp(
  `^\\s*(SRID=\\d+\\s*;\\s*)?(${NAMES.slice(1).join('|')})\\s*(ZM|Z|M)?\\s*(\\(|EMPTY)`,
  'i',
);
const MAX_NESTING = 32;

export function looksLikeWkt(text: string): boolean {
  return START.test(text);
}

/** The EPSG code of extended well-known text, `SRID=4326;POINT (…)`, whose coordinates are always x then y. */
export function wktSrid(text: string): number | undefined {
  const code = SRID.exec(text)?.[1];
  return code === undefined ? undefined : Number(code);
}

/**
 * Adds one shape from well-known text. `swap` reads each pair as y then x. Heights are kept and measures dropped.
 * After an error the builder holds part of a shape: see `discardShape`.
 */
export function readWkt(text: string, builder: ShapesBuilder, swap = false): void {
  builder.endShape(new WktParser(text, builder, swap).parse());
}

class WktParser {
  private readonly text: string;
  private readonly builder: ShapesBuilder;
  private readonly swap: boolean;
  private at: number;
  private thirdIsHeight = true;
  private x = 0;
  private y = 0;
  private z: number | undefined;

  constructor(text: string, builder: ShapesBuilder, swap: boolean) {
    this.text = text;
    this.builder = builder;
    this.swap = swap;
    this.at = SRID.exec(text)?.[0].length ?? 0;
  }

  parse(): number {
    const kind = this.shape(0);
    if (this.text.slice(this.at).trim() !== '') throw this.expected('the end');
    return kind;
  }

  private shape(depth: number): number {
    const tag = this.match(TAG);
    if (!tag || depth > MAX_NESTING)
      throw this.expected('POINT, LINESTRING, POLYGON or one of their multiples');
    const kind = NAMES.indexOf(tag[1].toUpperCase());
    this.thirdIsHeight = tag[2]?.toUpperCase() !== 'M';
    if (kind <= Shape.polygon) this.part(kind);
    else if (this.match(EMPTY)) return kind;
    else if (kind === Shape.collection) this.list(() => this.shape(depth + 1));
    else this.list(() => this.part(memberKind(kind), kind === Shape.multiPoint));
    return kind;
  }

  private part(kind: number, bracketsOptional = false): void {
    if (this.match(EMPTY)) return;
    if (kind === Shape.polygon) {
      this.list(() => this.ring(kind));
    } else if (kind === Shape.line) {
      this.ring(kind);
    } else {
      const bracketed = this.accept('(');
      if (!bracketed && !bracketsOptional) throw this.expected("'('");
      this.point();
      if (bracketed && !this.accept(')')) throw this.expected("')'");
      this.builder.endRing();
    }
    this.builder.endPart(kind);
  }

  private ring(kind: number): void {
    if (!this.accept('(')) throw this.expected("'('");
    this.point();
    const { x, y, z } = this;
    let count = 1;
    for (; this.accept(','); count++) this.point();
    if (kind === Shape.polygon && (x !== this.x || y !== this.y)) {
      this.add(x, y, z);
      count++;
    }
    if (count < (kind === Shape.polygon ? 4 : 2)) throw this.expected('another point');
    if (!this.accept(')')) throw this.expected("',' or ')'");
    this.builder.endRing();
  }

  private point(): void {
    const x = this.number();
    const y = x === undefined ? undefined : this.number();
    if (x === undefined || y === undefined || !Number.isFinite(x + y)) throw this.expected('a number');
    const third = this.number();
    if (third !== undefined) this.number();
    this.add(x, y, this.thirdIsHeight ? third : undefined);
  }

  private add(x: number, y: number, z: number | undefined): void {
    this.x = x;
    this.y = y;
    this.z = z;
    this.builder.addPoint(this.swap ? y : x, this.swap ? x : y);
    if (z !== undefined) this.builder.setZ(z);
  }

  private list(item: () => void): void {
    if (!this.accept('(')) throw this.expected("'('");
    do item();
    while (this.accept(','));
    if (!this.accept(')')) throw this.expected("',' or ')'");
  }

  private number(): number | undefined {
    const found = this.match(NUMBER);
    return found ? Number(found[1]) : undefined;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private accept(character: string): boolean {
    while (this.text.charCodeAt(this.at) <= 32) this.at++;
    if (this.text[this.at] !== character) return false;
    this.at++;
    return true;
  }

  private expected(what: string): LaharError {
    const rest = this.text.slice(this.at).trimStart();
    const place = this.text.length - rest.length + 1;
    const found = rest === '' ? 'the end' : `'${clipped(rest, 20)}'`;
    return new LaharError(
      'data',
      `The well-known text has ${found} at character ${place}, where ${what} should be.`,
    );
  }
}

/** Well-known text with every digit kept. */
export function writeWkt(geometry: Geometry): string {
  const { shapes, index } = geometry;
  const { partKinds, ringOffsets, pointOffsets, xy } = shapes;
  const z = hasHeights(geometry) ? shapes.z : undefined;
  const tag = (kind: number): string => NAMES[kind] + (z ? ' Z ' : ' ');
  const list = (offsets: Int32Array, at: number, item: (member: number) => string): string => {
    let text = '(';
    for (let member = offsets[at]; member < offsets[at + 1]; member++) {
      text += member === offsets[at] ? item(member) : `, ${item(member)}`;
    }
    return `${text})`;
  };

  const point = (at: number): string => `${xy[at * 2]} ${xy[at * 2 + 1]}${z ? ` ${z[at]}` : ''}`;
  const ring = (at: number): string => list(pointOffsets, at, point);
  const part = (at: number): string =>
    partKinds[at] === Shape.polygon ? list(ringOffsets, at, ring) : ring(ringOffsets[at]);

  const kind = shapes.kinds[index];
  if (shapes.partOffsets[index] === shapes.partOffsets[index + 1]) return `${NAMES[kind]} EMPTY`;
  if (kind <= Shape.polygon) return tag(kind) + part(shapes.partOffsets[index]);
  const member = kind === Shape.collection ? (at: number): string => tag(partKinds[at]) + part(at) : part;
  return tag(kind) + list(shapes.partOffsets, index, member);
}
