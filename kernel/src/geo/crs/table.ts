import { type Datum, type Ellipsoid, plainName, sameEllipsoid } from './definition.ts';
import table from './epsg.json' with { type: 'json' };

/** West, south, east, north in degrees. West exceeds east across 180 degrees. */
export type Area = readonly [number, number, number, number];

export interface TableEntry {
  readonly code: number;
  readonly name: string;
  readonly datum: Datum;
  readonly northFirst: boolean;
  readonly area?: Area;
  readonly unit: number;
  readonly unitName: string;
  /** A proj string with no datum or unit, or the name of a method that PROJ has no string for. */
  readonly projection: string;
  readonly wkt: string;
  readonly esriWkt: string;
}

export interface AreaShift {
  readonly area: Area;
  readonly isOffshore: boolean;
  /** Seven, by position vector: metres, arc seconds, parts per million. Or two: arc seconds east and north. */
  readonly parameters: readonly number[];
}

/** The fields of each line that starts with `code`, by binary search. */
function linesOf(lines: readonly string[], code: number): string[][] {
  let low = 0;
  for (let high = lines.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (parseInt(lines[middle]) < code) low = middle + 1;
    else high = middle;
  }
  const found: string[][] = [];
  while (low < lines.length && parseInt(lines[low]) === code) found.push(lines[low++].split('|'));
  return found;
}

function lineOf(lines: readonly string[], code: number): string[] | undefined {
  return linesOf(lines, code)[0];
}

function numbers(text: string): number[] {
  return text.split(',').map(Number);
}

function areaOf([west, south, east, north]: readonly number[]): Area {
  return [west, south, east, north];
}

export function ellipsoidOfCode(code: number): (Ellipsoid & { readonly name: string }) | undefined {
  const line = lineOf(table.ellipsoids, code);
  return line && { name: line[1], a: Number(line[2]), rf: Number(line[3]) };
}

export function datumOfCode(code: number): Datum | undefined {
  const line = lineOf(table.datums, code);
  if (!line) return undefined;
  const [, , name, ellipsoid, meridian] = line;
  const shape = ellipsoidOfCode(Number(ellipsoid));
  return shape && { name, code, a: shape.a, rf: shape.rf, meridian: Number(meridian) };
}

/** The code of the usual longitude and latitude CRS on a datum. */
export function geographicCodeOf(datum: number): number | undefined {
  const line = lineOf(table.datums, datum);
  return line && Number(line[1]);
}

/** The known datum with that name, under any spelling, and with that ellipsoid and meridian. */
export function datumNamed(name: string, ellipsoid: Ellipsoid, meridian: number): Datum | undefined {
  const wanted = plainName(name);
  if (wanted === '') return undefined;
  for (const line of table.datums) {
    if (!line.includes(wanted) || !line.split('|')[5].split(',').includes(wanted)) continue;
    const datum = datumOfCode(parseInt(line));
    if (datum && sameEllipsoid(datum, ellipsoid) && Math.abs(datum.meridian - meridian) < 1e-6) return datum;
  }
  return undefined;
}

/** A code that only adds heights gives the entry of its horizontal part. */
export function entryOfCode(code: number): TableEntry | undefined {
  const line = lineOf(table.systems, Number(lineOf(table.aliases, code)?.[1] ?? code));
  if (!line) return undefined;
  const [own, datumCode, baseCode, flags, name, esriName, area, template, values] = line;
  const datum = datumOfCode(Number(datumCode));
  if (!datum) return undefined;
  const [unitName, unit, projection, wkt, esriWkt] = table.templates[Number(template)]
    .split('|')
    .map((text) =>
      numbers(text)
        .map((phrase) => table.phrases[phrase])
        .join(','),
    );
  const base = own === baseCode ? undefined : entryOfCode(Number(baseCode));
  const slots = values.split(',');
  const fill = (text: string, named: Record<string, string | undefined>, suffix = ''): string =>
    text.replace(/\{(\w+)\}/g, (_, key: string) => {
      const slot = slots[Number(key)];
      return named[key] ?? (/^-?\d+$/.test(slot) ? slot + suffix : slot);
    });
  const usualName = name.replace(/[^A-Za-z0-9]+/g, '_').replace(/^_|_$/g, '');
  return {
    code: Number(own),
    name,
    datum,
    northFirst: flags.includes('n'),
    area: area === '' ? undefined : areaOf(numbers(area)),
    unit: Number(unit),
    unitName,
    projection: fill(projection, {}),
    wkt: fill(wkt, { name, code: own, base: base?.wkt }),
    esriWkt: fill(esriWkt, { name: esriName || usualName, base: base?.esriWkt }, '.0'),
  };
}

/** The codes on a datum, likeliest first: those with that name, then those still in use. */
export function codesOnDatum(datum: number, name: string): [code: number, named: boolean][] {
  const wanted = plainName(name);
  const mark = `|${datum}|`;
  const ranked: [rank: number, code: number][] = [];
  for (const line of table.systems) {
    if (!line.startsWith(mark, line.indexOf('|'))) continue;
    const [code, , , flags, epsgName, esriName] = line.split('|');
    const named = wanted !== '' && (plainName(epsgName) === wanted || plainName(esriName) === wanted);
    ranked.push([(named ? 0 : 2) + (flags.includes('d') ? 1 : 0), Number(code)]);
  }
  return ranked.sort((a, b) => a[0] - b[0]).map(([rank, code]) => [code, rank < 2]);
}

/** The shifts from one datum to another, the most accurate first. */
export function shiftsBetween(from: number, to: number): AreaShift[] {
  const line = linesOf(table.shifts, from).find((fields) => Number(fields[1]) === to) ?? [];
  return line.slice(2).map((text) => {
    const [offshore, ...values] = numbers(text);
    return { area: areaOf(values), isOffshore: offshore === 1, parameters: values.slice(4) };
  });
}
