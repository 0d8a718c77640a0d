// Converts coordinates to longitude and latitude, with proj4.
import type { Position } from 'geojson';
import { invalid } from '../../../errors.js';
import { isJsonObject } from '../../../util/json.js';
import { option, say, type Words } from '../../advice.js';
import { InputError } from '../../faults.js';
import { describeCrs, fitsDegrees, isWgs84, WGS84 } from './crs.js';
import { type FeatureFile, type FeatureRecord, mapPositions, placeOfRecord, recordOf } from './records.js';
import libraries from '../../libraries.cjs';

const DEGREE = Math.PI / 180;
/** The mean shift of NAD27 in the contiguous United States. The exact one needs grid files. */
const NAD27_SHIFT = '-8,160,176';
/**
 * Helmert shifts to WGS 84 from the EPSG register. Definitions seldom carry them, and proj4 lacks these or does not
 * know them by all their names.
 */
const DATUM_SHIFTS: [datum: RegExp, shift: string][] = [
  [/North_American(_Datum)?_1927$/, NAD27_SHIFT],
  [/Belge_1972$/, '-106.8686,52.2978,-103.7239,0.3366,-0.457,1.8422,-1.2747'],
  [/Deutsches_Hauptdreiecksnetz$/, '598.1,73.7,418.2,0.202,0.045,-2.455,6.7'],
  [/European(_Datum)?_1950$/, '-87,-98,-121'],
  [/^D_GGRS_1987$/, '-199.87,74.79,246.62'],
  [/Hungarian(_Datum)?_1972$/, '52.684,-71.194,-13.975,-0.312,-0.1063,-0.3729,1.0191'],
  [/^(D_Israel|Israel_1993)$/, '-48,55,52'],
  [/^(D_NTF|Nouvelle_Triangulation_Francaise(_Paris)?)$/, '-168,-60,320'],
  [/Unified_Trigonometrical_Cadastral_Network$/, '570.8,85.7,462.8,4.998,1.587,5.261,3.56'],
];
/** A datum of well-known text that has no shift, up to where one would stand. */
const DATUM = /DATUM\["([^"]*)",\s*SPHEROID\[[^[\]]*(?:\[[^\]]*\])?\](?=\]|,\s*AUTH)/;
const WGS84_RADIUS = 6_378_137;
/** For files that give only a code. */
const DEFINITIONS = new Map([
  ['EPSG:4258', '+proj=longlat +ellps=GRS80'],
  ['EPSG:4283', '+proj=longlat +ellps=GRS80'],
  ['EPSG:4267', `+proj=longlat +ellps=clrk66 +towgs84=${NAD27_SHIFT}`],
  ['EPSG:27700', '+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +datum=OSGB36'],
  ['EPSG:2154', '+proj=lcc +lat_0=46.5 +lon_0=3 +lat_1=49 +lat_2=44 +x_0=700000 +y_0=6600000 +ellps=GRS80'],
  ['EPSG:3035', '+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80'],
  ['EPSG:5070', '+proj=aea +lat_0=23 +lon_0=-96 +lat_1=29.5 +lat_2=45.5 +ellps=GRS80'],
  ['ESRI:102100', 'EPSG:3857'],
  ['EPSG:102100', 'EPSG:3857'],
]);

interface Projection {
  /** Not finite for a position that has no place on the globe. */
  toLonLat(position: Position): Position;
  /** Whether its datum is not near that of WGS 84, and no exact way from one to the other is known. */
  isRough: boolean;
}

/** The same file in longitude and latitude. */
export function inLonLat(source: FeatureFile, file: string): FeatureFile {
  let from: string | undefined;
  let projection: Projection | undefined;
  const refusal = (problem: string): InputError =>
    new InputError(
      { file },
      say`${problem}, so ${option('toLonLat')} cannot convert it. Use: ogr2ogr ${source.crs ? '' : '-s_srs EPSG:CODE '}-t_srs EPSG:4326 out.gpkg FILE`,
    );

  /** Takes up the system once the file has named it. */
  const follow = (isLate: boolean): void => {
    if (source.crs === undefined || source.crs === from) return;
    from = source.crs;
    if (isWgs84(from)) return;
    if (isLate)
      throw refusal(`It names its coordinate system, ${describeCrs(from)}, after its first features`);
    projection = projectionOf(source.definition ?? from);
    if (!projection)
      throw refusal(`It is in ${describeCrs(from)}, and has no definition of that which proj4 can use`);
  };
  const convert = (position: Position): Position => {
    if (!Number.isFinite(position[0]) || !Number.isFinite(position[1])) return position;
    const [x, y] = projection?.toLonLat(position) ?? position;
    if (fitsDegrees({ x1: x, y1: y, x2: x, y2: y })) return [x, y, ...position.slice(2)];
    if (from === undefined) throw refusal('It names no coordinate system');
    throw invalid(`The position ${position[0]}, ${position[1]} is not on the globe in ${describeCrs(from)}.`);
  };
  function* records(): Generator<FeatureRecord> {
    let hasBegun = false;
    for (const record of source.records) {
      follow(hasBegun);
      const { value } = record;
      if (!isJsonObject(value) || !isJsonObject(value.geometry)) yield record;
      else {
        hasBegun = true;
        const { geometry } = value;
        // They would speak of the old coordinates.
        for (const holder of projection ? [value, geometry] : [])
          for (const member of ['bbox', 'crs']) delete holder[member];
        const converted = recordOf(
          placeOfRecord(file, record),
          record.length,
          () => (mapPositions(geometry, convert), value),
        );
        // Without a system, no feature is better off than this one.
        if (converted.fault && from === undefined) throw converted.fault;
        yield converted;
      }
    }
    follow(hasBegun);
  }
  const notes = (): Words[] => [
    ...(source.notes?.() ?? []),
    ...(projection && from ? [`Converted from ${describeCrs(from)} to longitude and latitude.`] : []),
    ...(projection?.isRough
      ? [
          'The exact shift from its datum to WGS 84 is not known here, so places may be off by ten to some hundred metres.',
        ]
      : []),
  ];
  return { ...source, records: records(), crs: WGS84, definition: undefined, notes };
}

/** Whether two codes or definitions put the corners of a box within about a metre of the same places. */
export function placeAlike(a: string, b: string, corners: Position[]): boolean {
  const [first, second] = [a, b].map(projectionOf);
  if (!first || !second) return false;
  return corners.every((corner) => {
    const [here, there] = [first.toLonLat(corner), second.toLonLat(corner)];
    return Math.hypot(here[0] - there[0], here[1] - there[1]) < 1e-5;
  });
}

/** Undefined if proj4 does not know the code, or cannot use the definition. */
function projectionOf(crs: string): Projection | undefined {
  const proj4 = libraries.proj4();
  const definition = definitionOfCode(crs) ?? mended(crs);
  let system: {
    a: number;
    projName?: string;
    local?: boolean;
    to_meter?: number;
    datum: { datum_params?: unknown };
  };
  let forward: (position: Position) => Position;
  try {
    const parsed = new proj4.Proj(definition);
    system = parsed as unknown as typeof system;
    ({ forward } = proj4(parsed, proj4.WGS84));
  } catch {
    return undefined;
  }
  if (system.local || system.projName === 'geocent') return undefined;
  // proj4 takes all angles for degrees, but old French maps count grads.
  const unit = system.projName === 'longlat' && system.to_meter ? system.to_meter / system.a / DEGREE : 1;
  // It also overlooks that South African grids count westwards and southwards.
  const scale = Math.abs(unit - 0.9) < 1e-6 ? 0.9 : /South.Orientated/.test(definition) ? -1 : 1;
  return {
    toLonLat([x, y]) {
      try {
        return forward([x * scale, y * scale]);
      } catch {
        return [NaN, NaN];
      }
    },
    isRough:
      definition.includes(NAD27_SHIFT) ||
      (!system.datum.datum_params && Math.abs(system.a - WGS84_RADIUS) > 1),
  };
}

/** Well-known text as proj4 needs it. */
function mended(definition: string): string {
  const shifted = definition.replace(DATUM, (datum, name: string) => {
    const shift = DATUM_SHIFTS.find(([pattern]) => pattern.test(name))?.[1];
    return shift ? `${datum},TOWGS84[${shift}]` : datum;
  });
  // Only under this name does it take the pole from the standard parallel, which may be north too.
  return shifted.replace('"Stereographic_North_Pole"', '"Stereographic_South_Pole"');
}

/** proj4 itself knows only WGS 84 with its UTM zones, NAD83 and Web Mercator by their codes. */
function definitionOfCode(crs: string): string | undefined {
  if (isWgs84(crs)) return WGS84;
  const zone = /^EPSG:(?:269(0[1-9]|1\d|2[0-3])|258(2[89]|3[0-8])|283(4[89]|5[0-8]))$/.exec(crs);
  if (zone)
    return `+proj=utm +zone=${Number(crs.slice(-2))} ${zone[3] ? '+south ' : ''}+ellps=GRS80 +units=m`;
  return DEFINITIONS.get(crs);
}
