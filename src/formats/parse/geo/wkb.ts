// Well-known binary, as ISO 13249 and as PostGIS extend it. Heights are kept and measures dropped.
import type { Geometry, Position } from 'geojson';
import { invalid, SpanliteError } from '../../../errors.js';

/** A geometry, with the number of its coordinate system if it carries one. */
export interface ParsedGeometry {
  geometry: Geometry;
  srid?: number;
}

/** Indexed by their numbers in well-known binary. GeoJSON has only the first seven. */
export const GEOMETRY_TYPES = [
  ...['', 'Point', 'LineString', 'Polygon', 'MultiPoint', 'MultiLineString', 'MultiPolygon'],
  ...['GeometryCollection', 'CircularString', 'CompoundCurve', 'CurvePolygon', 'MultiCurve', 'MultiSurface'],
  ...['', '', 'PolyhedralSurface', 'TIN', 'Triangle'],
];
export const MAX_NESTING = 32;

/** PostGIS sets these bits in the type, where ISO adds 1000 for Z, 2000 for M and 3000 for both. */
const [HAS_Z, HAS_M, HAS_SRID] = [0x8000_0000, 0x4000_0000, 0x2000_0000];

/** The GeoJSON type of each geometry that is made of other geometries, and the type of those parts. */
const COMPOSITES: Record<string, [whole: Geometry['type'], part: Geometry['type']] | undefined> = {
  MultiPoint: ['MultiPoint', 'Point'],
  MultiLineString: ['MultiLineString', 'LineString'],
  MultiPolygon: ['MultiPolygon', 'Polygon'],
  // These may hold arcs, but databases also use them for shapes whose edges are all straight.
  CompoundCurve: ['LineString', 'LineString'],
  CurvePolygon: ['Polygon', 'LineString'],
  MultiCurve: ['MultiLineString', 'LineString'],
  MultiSurface: ['MultiPolygon', 'Polygon'],
};

/** Joins the parts of a geometry. `read` is called only if the type is one that we can represent. */
export function composite(name: string, read: (part: Geometry['type']) => Geometry[]): Geometry {
  const [type, partType] = COMPOSITES[name] ?? [];
  if (!partType) throw unreadType(name);
  const parts = read(partType)
    .map((part) => {
      if ('coordinates' in part && part.type === partType) return part.coordinates;
      throw invalid(`The geometry has a ${part.type} inside a ${name}.`);
    })
    .filter(({ length }) => length > 0);
  if (type !== 'LineString') return { type, coordinates: parts } as Geometry;
  const lines = parts as Position[][];
  if (lines.some((line, i) => i > 0 && String(line[0]) !== String(lines[i - 1].at(-1))))
    throw invalid('A part of the CompoundCurve does not begin where the previous part ends.');
  return { type, coordinates: lines.flatMap((line, i) => (i > 0 ? line.slice(1) : line)) };
}

export function unreadType(type: string): SpanliteError {
  const flags =
    type === 'CircularString' ? '-nlt CONVERT_TO_LINEAR -nlt PROMOTE_TO_MULTI' : '-nlt MULTIPOLYGON';
  return invalid(
    `A ${type} cannot be read. Only points, straight lines and polygons can. Convert the file with: ogr2ogr ${flags} -dim XY out.gpkg FILE`,
  );
}

export function tooNested(): SpanliteError {
  return new SpanliteError('LIMIT', `Geometries are nested more than ${MAX_NESTING} deep. Flatten them.`);
}

export function readWkb(bytes: Buffer): ParsedGeometry {
  const reader = new WkbReader(bytes);
  const geometry = reader.geometry(0);
  if (reader.at < bytes.length) throw invalid('The WKB has extra bytes after the end of its geometry.');
  return { geometry, srid: reader.srid };
}

class WkbReader {
  at = 0;
  srid: number | undefined;
  #isLittleEndian = true;

  constructor(private readonly bytes: Buffer) {}

  geometry(depth: number): Geometry {
    if (depth > MAX_NESTING) throw tooNested();
    const order = this.bytes[this.#pass(1)];
    this.#isLittleEndian = order === 1;
    const code = this.#integer();
    const thousands = Math.floor((code & 0x0fff_ffff) / 1000);
    const type = GEOMETRY_TYPES[(code & 0x0fff_ffff) % 1000];
    if (order > 1 || thousands > 3 || !type) throw invalid('The geometry is not valid WKB.');
    if (code & HAS_SRID) this.srid = this.#integer() | 0;
    const hasZ = (code & HAS_Z) !== 0 || thousands % 2 === 1;
    const hasM = (code & HAS_M) !== 0 || thousands >= 2;

    const position = (): Position => {
      const [x, y, z] = [this.#double(), this.#double(), hasZ ? this.#double() : NaN];
      if (hasM) this.#pass(8);
      return Number.isFinite(z) ? [x, y, z] : [x, y];
    };
    const line = (): Position[] => this.#list(position);
    const part = (): Geometry => this.geometry(depth + 1);
    switch (type) {
      case 'Point': {
        const coordinates = position();
        // The format has no empty point, so writers use NaN.
        return { type, coordinates: coordinates.every(Number.isNaN) ? [] : coordinates };
      }
      case 'LineString':
        return { type, coordinates: line() };
      case 'Polygon':
        return { type, coordinates: this.#list(line) };
      case 'GeometryCollection':
        return { type, geometries: this.#list(part) };
      default:
        return composite(type, () => this.#list(part));
    }
  }

  #list<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = this.#integer(); left > 0; left--) items.push(item());
    return items;
  }

  #integer(): number {
    const at = this.#pass(4);
    return this.#isLittleEndian ? this.bytes.readUInt32LE(at) : this.bytes.readUInt32BE(at);
  }

  #double(): number {
    const at = this.#pass(8);
    return this.#isLittleEndian ? this.bytes.readDoubleLE(at) : this.bytes.readDoubleBE(at);
  }

  /** Skips `length` bytes, and returns the offset of the first. */
  #pass(length: number): number {
    this.at += length;
    if (this.at > this.bytes.length) throw invalid('The WKB is cut short.');
    return this.at - length;
  }
}
