// Coordinate systems in PROJ's notation, such as +proj=utm +zone=32 +datum=WGS84, and those that we know by code.
import { invalid, show } from '../../../../errors.js';
import { datumOf, WGS84_DATUM } from './datums.js';
import type { ProjParameters, System } from './system.js';

const PROJECTIONS = /^(longlat|merc|tmerc|utm|lcc|aea|laea|stere|sterea|somerc|cass|eqdc|sinu)$/;
const NUMERIC = /^(lat_[012]|lat_ts|lon_0|[xy]_0|k|a|b|rf|pm)$/;
const WITHOUT_EFFECT = /^(no_defs|wktext|type|vunits)$/;
const UNITS = new Map([
  ['m', 1],
  ['km', 1000],
  ['ft', 0.3048],
  ['us-ft', 1200 / 3937],
]);
/** The equatorial radius and the inverse flattening, by the name of an ellipsoid or of a datum that implies it. */
const ELLIPSOIDS: [name: RegExp, a: number, rf: number][] = [
  [/^wgs84$/i, 6378137, 298.257223563],
  [/^(grs80|nad83|ggrs87)$/i, 6378137, 298.257222101],
  [/^(clrk66|nad27)$/i, 6378206.4, 294.978698213898],
  [/^(airy|osgb36)$/i, 6377563.396, 299.3249646],
  [/^(bessel|potsdam|hermannskogel)$/i, 6377397.155, 299.1528128],
  [/^(intl|nzgd49)$/i, 6378388, 297],
  [/^krass$/i, 6378245, 298.3],
];

const WEB_MERCATOR = '+proj=merc +a=6378137 +b=6378137 +nadgrids=@null';
/** NAD83 stands for every datum on GRS 80 that coincides with WGS 84. */
const MODERN = '+datum=NAD83';
const DEFINITIONS: [codes: RegExp, definition: string][] = [
  [/^(EPSG:(4326|4979)|OGC:CRS84H?|CRS:84)$/, '+proj=longlat +datum=WGS84'],
  [/^EPSG:(4258|4269|4283)$/, `+proj=longlat ${MODERN}`],
  [/^EPSG:4267$/, '+proj=longlat +datum=NAD27'],
  [/^(EPSG:(3857|3785|900913)|(EPSG|ESRI):(102100|102113))$/, WEB_MERCATOR],
  [/^EPSG:27700$/, '+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +datum=OSGB36'],
  [/^EPSG:2154$/, `+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=44 +lat_2=49 +x_0=700000 +y_0=6600000 ${MODERN}`],
  [/^EPSG:3035$/, `+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 ${MODERN}`],
  [/^EPSG:5070$/, `+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 ${MODERN}`],
  [/^EPSG:5041$/, '+proj=stere +lat_0=90 +k=0.994 +x_0=2000000 +y_0=2000000 +datum=WGS84'],
  [/^EPSG:5042$/, '+proj=stere +lat_0=-90 +k=0.994 +x_0=2000000 +y_0=2000000 +datum=WGS84'],
  [/^EPSG:326(0[1-9]|[1-5]\d|60)$/, '+proj=utm +zone=$1 +datum=WGS84'],
  [/^EPSG:327(0[1-9]|[1-5]\d|60)$/, '+proj=utm +zone=$1 +south +datum=WGS84'],
  [/^EPSG:269(0[1-9]|1\d|2[0-3])$/, `+proj=utm +zone=$1 ${MODERN}`],
  [/^EPSG:258(2[89]|3[0-8])$/, `+proj=utm +zone=$1 ${MODERN}`],
  [/^EPSG:283(4[89]|5[0-8])$/, `+proj=utm +zone=$1 +south ${MODERN}`],
];

/** The system that a code stands for, or undefined if it is not one of the few that we know. */
export function systemOfCode(code: string): System | undefined {
  const [codes, definition] = DEFINITIONS.find(([known]) => known.test(code)) ?? [];
  return codes && readProjString(code.replace(codes, definition as string));
}

/** Throws if the text has a parameter or a value that is not supported. */
export function readProjString(text: string): System {
  const parameters: ProjParameters = {};
  const system: System = { parameters, unit: 1, axes: 'east north', datum: datumOf('') };
  const names: Record<string, string> = {};
  for (const word of text.trim().split(/\s+/)) {
    const [, name = '', value = ''] = /^\+(\w+)(?:=(.+))?$/.exec(word.replace('+k_0=', '+k=')) ?? [];
    const number = value === '' ? NaN : Number(value);
    const shift = value.split(',').map(Number);
    if (NUMERIC.test(name) && Number.isFinite(number)) parameters[name] = number;
    else if (name === 'proj' && PROJECTIONS.test(value)) parameters.proj = value;
    else if (name === 'R' && number > 0) Object.assign(parameters, { a: number, rf: 0 });
    else if (name === 'units' && UNITS.has(value)) system.unit = UNITS.get(value) as number;
    else if (name === 'to_meter' && number > 0) system.unit = number;
    else if (/^\+(zone=([0-5]?\d|60)|south|nadgrids=@null|(datum|ellps)=\w+)$/.test(word))
      names[name] = value;
    else if (name === 'towgs84' && [3, 7].includes(shift.length) && shift.every(Number.isFinite))
      names.towgs84 = value;
    else if (!WITHOUT_EFFECT.test(name)) throw invalid(`Its parameter ${show(word)} is not supported`);
  }
  const [, a, rf] = ELLIPSOIDS.find(([name]) => name.test(names.ellps ?? names.datum ?? '')) ?? [];
  if (parameters.a === undefined && a && rf) Object.assign(parameters, { a, rf });
  if (!parameters.proj || !parameters.a || (parameters.proj === 'utm') !== Number(names.zone) > 0)
    throw invalid('Its definition lacks a projection, a zone or a known ellipsoid');
  if (parameters.proj === 'utm') Object.assign(parameters, utmZone(Number(names.zone), 'south' in names));
  if (parameters.proj === 'longlat') system.unit = 1;
  system.datum =
    'nadgrids' in names ? WGS84_DATUM : datumOf(names.datum ?? '', names.towgs84?.split(',').map(Number));
  return { ...system, parameters: withFlattening(parameters) };
}

function utmZone(zone: number, isSouth: boolean): ProjParameters {
  return { proj: 'tmerc', lon_0: 6 * zone - 183, k: 0.9996, x_0: 500_000, y_0: isSouth ? 10_000_000 : 0 };
}

/** Replaces the polar radius `b` with the inverse flattening `rf`, which is 0 for a sphere. */
export function withFlattening({ b, ...parameters }: ProjParameters): ProjParameters {
  const a = Number(parameters.a);
  if (b === undefined) return { rf: 0, ...parameters };
  return { ...parameters, rf: a === b ? 0 : a / (a - Number(b)) };
}
