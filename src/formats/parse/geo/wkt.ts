// Well-known text (OGC Simple Features), with the extensions of PostGIS. Heights are kept and measures dropped.
import type { Geometry, Position } from 'geojson';
import { invalid, show, type SpanliteError } from '../../../errors.js';
import { composite, GEOMETRY_TYPES, MAX_NESTING, type ParsedGeometry, tooNested } from './wkb.js';

const TYPE = `(${GEOMETRY_TYPES.filter(Boolean).join('|')})\\s*(ZM|Z|M)?\\s*(?=\\(|EMPTY\\b)`;
/** How well-known text begins. */
export const WKT_START = new RegExp(`^\\s*(SRID=-?\\d+\\s*;\\s*)?${TYPE}(EMPTY|\\(\\s*[-+.\\d(A-Z])`, 'i');
/** A geometry inside a line of a table. */
export const WKT_IN_LINE = new RegExp(
  `(SRID=-?\\d+;)?\\b${TYPE}(EMPTY|\\([ \\w.,()+-]*\\)|\\([ \\w.,(+-]*$)`,
  'gim',
);
const SRID = /\s*SRID=(-?\d+)\s*;/iy;
const TAG = new RegExp(`\\s*${TYPE}`, 'iy');
const NUMBER = /\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan)(?=[\s,)])/iy;
const [EMPTY, OPEN, CLOSE, COMMA, END] = [/\s*EMPTY\b/iy, /\s*\(/y, /\s*\)/y, /\s*,/y, /\s*$/y];

export function readWkt(text: string): ParsedGeometry {
  const parser = new WktParser(text);
  const srid = parser.take(SRID)?.[1];
  const geometry = parser.geometry(0, '');
  parser.expect(END, 'the end');
  return { geometry, srid: srid === undefined ? undefined : Number(srid) };
}

/** A recursive descent parser. */
class WktParser {
  #at = 0;

  constructor(private readonly text: string) {}

  geometry(depth: number, outerAxes: string): Geometry {
    if (depth > MAX_NESTING) throw tooNested();
    const [, name, axes = outerAxes] = this.expect(TAG, 'a type such as POINT, and its coordinates,');
    const type = GEOMETRY_TYPES.find((known) => known.toLowerCase() === name.toLowerCase());
    const position = (): Position => this.#position(axes.toUpperCase() !== 'M');
    const line = (): Position[] => this.#list(position);
    const lines = (): Position[][] => this.#list(line);
    const point = (): Position => {
      if (this.take(EMPTY)) return [];
      this.expect(OPEN, '"("');
      const found = position();
      this.expect(CLOSE, '")"');
      return found;
    };
    // The points of a MULTIPOINT may be written without their own brackets.
    const member = (): Position => (this.#sees(NUMBER) ? position() : point());
    switch (type) {
      case 'Point':
        return { type, coordinates: point() };
      case 'MultiPoint':
        return { type, coordinates: this.#list(member).filter(({ length }) => length > 0) };
      case 'LineString':
        return { type, coordinates: line() };
      case 'MultiLineString':
      case 'Polygon':
        return { type, coordinates: lines() };
      case 'MultiPolygon':
        return { type, coordinates: this.#list(lines) };
      case 'GeometryCollection':
        return { type, geometries: this.#list(() => this.geometry(depth + 1, axes)) };
      default:
        // A part that does not name its type is a plain line or polygon.
        return composite(type ?? name, (part) =>
          this.#list((): Geometry => {
            if (this.#sees(TAG)) return this.geometry(depth + 1, axes);
            return part === 'Polygon'
              ? { type: part, coordinates: lines() }
              : { type: 'LineString', coordinates: line() };
          }),
        );
    }
  }

  take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const match = token.exec(this.text);
    if (match) this.#at = token.lastIndex;
    return match;
  }

  expect(token: RegExp, wanted: string): RegExpExecArray {
    const match = this.take(token);
    if (!match) throw this.#unexpected(wanted);
    return match;
  }

  #sees(token: RegExp): boolean {
    token.lastIndex = this.#at;
    return token.test(this.text);
  }

  #list<T>(item: () => T): T[] {
    if (this.take(EMPTY)) return [];
    this.expect(OPEN, '"("');
    const items: T[] = [];
    do items.push(item());
    while (this.take(COMMA));
    this.expect(CLOSE, 'a comma or ")"');
    return items;
  }

  #position(thirdIsHeight: boolean): Position {
    const x = Number(this.expect(NUMBER, 'a number')[1]);
    const y = Number(this.expect(NUMBER, 'a number')[1]);
    const third = this.take(NUMBER);
    if (!third) return [x, y];
    this.take(NUMBER);
    const z = Number(third[1]);
    return thirdIsHeight && Number.isFinite(z) ? [x, y, z] : [x, y];
  }

  #unexpected(wanted: string): SpanliteError {
    const rest = this.text.slice(this.#at).trim();
    if (this.#at > 0 && !rest.includes(')') && wanted !== 'the end')
      return invalid('The WKT ends before its last bracket. It was cut short, or its field needs quotes.');
    return invalid(
      `The WKT has ${show(rest.slice(0, 16))} where ${wanted} should be, at character ${this.#at + 1}.`,
    );
  }
}
