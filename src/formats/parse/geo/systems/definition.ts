// Reads a coordinate system from well-known text: version 1 as Esri and OGC word it, and version 2.
import { invalid, show } from '../../../../errors.js';
import { type Datum, datumOf, WGS84_DATUM } from './datums.js';
import { degreesIn, translate } from './methods.js';
import { readProjString, withFlattening } from './proj-string.js';
import { type Axes, isNear, type System } from './system.js';
import { type Element, parseElements } from './tree.js';

const GEOGRAPHIC = /^(GEOGCS|(BASE)?GEO[GD]CRS|GEO(GRAPHIC|DETIC)CRS)$/;
const PROJECTED = /^(PROJCS|PROJ(ECTED)?CRS)$/;
const VERTICAL = /^VERT(CS|_CS|CRS|ICALCRS)$/;
const UNIT = /^(ANGLE|LENGTH|SCALE)?UNIT$/;
const ID = /^(AUTHORITY|ID)$/;
/** Elements that only describe a system. They do not change where a point lies. */
const DESCRIPTIVE =
  /^(AUTHORITY|ID|USAGE|SCOPE|AREA|BBOX|REMARK|METADATA|LINUNIT|DYNAMIC|ANCHOR(EPOCH)?|MEMBER|ENSEMBLEACCURACY)$/;
/** Older definitions of Web Mercator describe an ordinary Mercator. Only the name or the code tells them apart. */
const WEB_MERCATOR_NAME = /(pseudo|web|google|spherical).*mercator|popular.visuali[sz]ation/i;
const WEB_MERCATOR_CODE = /^\w+:(3857|3785|900913|102100|102113)$/;
/** The longitude of Paris in grads. Most programs write a prime meridian in degrees, whatever the unit is. */
const PARIS_IN_GRADS = 2.5969213;

/** Throws if any part of the definition that bears on the coordinates is not understood. */
export function readDefinition(text: string): System {
  if (text.startsWith('+')) return readProjString(text);
  const [first, ...others] = parseElements(text);
  checkAll(others, VERTICAL);
  return systemOf(first);
}

function systemOf(element: Element, shift?: number[]): System {
  const { keyword, children } = element;
  if (/^(COMPD_CS|COMPOUNDCRS)$/.test(keyword)) {
    checkAll(children.slice(1), VERTICAL);
    return systemOf(need(element, /./));
  }
  if (keyword === 'BOUNDCRS') return systemOf(need(need(element, /^SOURCECRS$/), /./), boundShift(element));
  if (PROJECTED.test(keyword)) return projected(element, shift);
  if (GEOGRAPHIC.test(keyword)) return geographic(element, shift);
  throw invalid(`It is a ${keyword}, which has no longitudes and latitudes`);
}

function geographic(element: Element, shift?: number[]): System {
  const datumKeyword = /^((GEODETIC)?DATUM|ENSEMBLE)$/;
  checkAll(element.children, datumKeyword, UNIT, /^(PRIMEM|AXIS|CS)$/);
  const [kind = 'ellipsoidal'] = find(element, /^CS$/)?.values ?? [];
  if (kind.toLowerCase() !== 'ellipsoidal') throw invalid(`Its coordinates are ${show(kind)}`);
  if (axesOf(element) !== 'east north') throw invalid('Its angles do not grow to the east and the north');
  const datum = need(element, datumKeyword);
  const ellipsoid = need(datum, /^(SPHEROID|ELLIPSOID)$/);
  const unit = degreesIn(unitOf(element) ?? Math.PI / 180);
  return {
    parameters: {
      proj: 'longlat',
      a: numberIn(ellipsoid, 1) * (unitOf(ellipsoid) ?? 1),
      rf: numberIn(ellipsoid, 2),
      pm: meridianOf(find(element, /^PRIMEM$/), unit),
    },
    unit,
    axes: 'east north',
    datum: datumIn(datum, shift, codeOf(element)),
  };
}

function datumIn(element: Element, shift: number[] | undefined, code: string | undefined): Datum {
  checkAll(element.children, /^(SPHEROID|ELLIPSOID|TOWGS84|EXTENSION)$/);
  const own = find(element, /^TOWGS84$/);
  if (own && ![3, 7].includes(own.values.length)) throw invalid('Its TOWGS84 does not have 3 or 7 numbers');
  const datum = datumOf(element.values[0] ?? '', own?.values.map((_, i) => numberIn(own, i)) ?? shift, code);
  // An extension names a grid of shifts, and we have no grids.
  return find(element, /^EXTENSION$/) ? { ...datum, isAccurate: false } : datum;
}

function meridianOf(element: Element | undefined, degreesPerUnit: number): number {
  if (!element) return 0;
  const [value, unit] = [numberIn(element, 1), unitOf(element)];
  if (unit) return value * degreesIn(unit);
  return Math.abs(value - PARIS_IN_GRADS) < 1e-6 ? value * degreesPerUnit : value;
}

function projected(element: Element, shift?: number[]): System {
  checkAll(element.children, GEOGRAPHIC, UNIT, /^(PROJECTION|CONVERSION|PARAMETER|AXIS|CS|EXTENSION)$/);
  // GDAL adds this where the rest of the text cannot express the system.
  const extension = find(element, /^EXTENSION$/)?.values;
  if (extension) return readProjString(extension[0] === 'PROJ4' ? (extension[1] ?? '') : extension.join());
  const base = geographic(need(element, GEOGRAPHIC), shift);
  const unit = unitOf(element);
  if (!unit) throw invalid('Its definition has no unit of length');
  const conversion = find(element, /^CONVERSION$/) ?? element;
  const stated = conversion.children
    .filter(({ keyword }) => keyword.startsWith('PARAMETER'))
    .map((each) => ({ name: each.values[0] ?? '', value: numberIn(each, 1), unit: unitOf(each) }));
  const method = need(conversion, /^(PROJECTION|METHOD)$/).values[0] ?? '';
  const { parameters, axes = axesOf(element) } = translate(method, stated, {
    angle: base.unit,
    length: unit,
  });
  const hasAxes = element.children.some(({ keyword }) => keyword === 'AXIS');
  if (hasAxes && axes !== axesOf(element)) throw invalid('Its axes contradict its projection');
  if (axes !== 'east north' && (parameters.x_0 || parameters.y_0) && parameters.proj !== 'mod_krovak')
    throw invalid('It has a false origin on axes that point west or south');

  const isWebMercator =
    parameters.proj === 'merc' &&
    (WEB_MERCATOR_NAME.test(element.values[0] ?? '') || WEB_MERCATOR_CODE.test(codeOf(element) ?? ''));
  const { R_A, ...all } = withFlattening({ ...base.parameters, ...parameters });
  if (R_A) all.a = equalAreaRadius(Number(all.a), Number(all.rf));
  if (R_A || isWebMercator) all.rf = 0;
  // The shift of a datum is defined on its own ellipsoid, which this projection has replaced.
  const isReplaced = ['a', 'rf'].some((name) => !isNear(Number(all[name]), Number(base.parameters[name])));
  const datum =
    isReplaced && base.datum !== WGS84_DATUM ? { name: base.datum.name, isAccurate: false } : base.datum;
  return { parameters: all, unit, axes, datum: isWebMercator && !base.parameters.rf ? WGS84_DATUM : datum };
}

function equalAreaRadius(a: number, rf: number): number {
  const e = rf && Math.sqrt((2 - 1 / rf) / rf);
  return e ? a * Math.sqrt((1 + ((1 - e * e) * Math.atanh(e)) / e) / 2) : a;
}

/** Files of features have the easting or longitude first, even if the definition lists the northing first. */
function axesOf({ children }: Element): Axes {
  const [x = 'east', y = 'north'] = children
    .filter(({ keyword }) => keyword === 'AXIS')
    .map(({ values }) => values[1]?.toLowerCase());
  const axes = `${x} ${y}`;
  // Around a pole, both axes of an ordinary grid point north, or both south.
  if (/^(east north|north east|north north|south south)$/.test(axes)) return 'east north';
  if (axes === 'west south' || axes === 'south west') return axes;
  throw invalid(`Its axes point ${show(x)} and ${show(y)}`);
}

/** The shift of a BOUNDCRS, if it is a Helmert shift to WGS 84. Otherwise the name of the datum decides. */
function boundShift(element: Element): number[] | undefined {
  const step = need(element, /^ABRIDGEDTRANSFORMATION$/);
  const method = need(step, /^METHOD$/).values[0] ?? '';
  const values = step.children
    .filter(({ keyword }) => keyword === 'PARAMETER')
    .map((one) => numberIn(one, 1));
  if (systemOf(need(need(element, /^TARGETCRS$/), /./)).datum !== WGS84_DATUM) return undefined;
  if (/^Geocentric translations/i.test(method) && values.length === 3) return values;
  if (!/^(Position Vector|Coordinate Frame)/i.test(method) || values.length !== 7) return undefined;
  const sign = /^Position/i.test(method) ? 1 : -1;
  return values.map((value, i) => (i < 3 ? value : i < 6 ? sign * value : (value - 1) * 1e6));
}

/** In metres or radians. Version 2 may give the unit with each axis. */
function unitOf(element: Element): number | undefined {
  const axes = element.children.filter(({ keyword }) => keyword === 'AXIS').slice(0, 2);
  const sizes = [element, ...axes].flatMap((each) => find(each, UNIT) ?? []).map((unit) => numberIn(unit, 1));
  if (sizes.some((size) => size <= 0 || size !== sizes[0])) throw invalid('Its axes have no common unit');
  return sizes[0];
}

function codeOf({ children }: Element): string | undefined {
  const id = children.find(({ keyword }) => ID.test(keyword));
  return id?.values.slice(0, 2).join(':').toUpperCase();
}

function find({ keyword, children }: Element, wanted: RegExp): Element | undefined {
  const [first, second] = children.filter((child) => wanted.test(child.keyword));
  if (second?.keyword === first?.keyword && second) throw invalid(`Its ${keyword} repeats ${first.keyword}`);
  return first;
}

function need(element: Element, wanted: RegExp): Element {
  const found = find(element, wanted);
  if (!found) throw invalid(`Its ${element.keyword} is incomplete`);
  return found;
}

function numberIn({ keyword, values }: Element, position: number): number {
  const value = Number(values[position] || NaN);
  if (!Number.isFinite(value) || (values.length > position + 1 && /^(PARAMETER|PRIMEM|UNIT)$/.test(keyword)))
    throw invalid(`Its ${keyword} ${show(values.join())} does not have the expected number`);
  return value;
}

function checkAll(elements: Element[], ...known: RegExp[]): void {
  for (const { keyword } of elements)
    if (![DESCRIPTIVE, ...known].some((pattern) => pattern.test(keyword)))
      throw invalid(`Its definition has a ${keyword}, which is not supported`);
}
