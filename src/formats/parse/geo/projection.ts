// Converts coordinates to longitude and latitude, with proj4.
import type { Position } from 'geojson';
import { invalid, SpanliteError } from '../../../errors.js';
import { isJsonObject } from '../../../util/json.js';
import { option, say, type Words } from '../../advice.js';
import { InputError } from '../../faults.js';
import libraries from '../../libraries.cjs';
import { describeCrs, fitsDegrees, isWgs84, systemOf, WGS84 } from './crs.js';
import { type FeatureFile, type FeatureRecord, mapPositions, placeOfRecord, recordOf } from './records.js';
import { WGS84_DATUM } from './systems/datums.js';
import type { System } from './systems/system.js';

/** The result is not finite if the position has no place on the globe. */
type ToLonLat = (position: Position) => Position;

/** About a metre. */
const SAME_PLACE_DEGREES = 1e-5;

/** Returns the same file with its coordinates converted to longitude and latitude. */
export function inLonLat(source: FeatureFile, file: string): FeatureFile {
  let from: string | undefined;
  let projection: ToLonLat | undefined;
  let isApproximate = false;
  const refusal = (problem: string): InputError =>
    new InputError(
      { file },
      say`${problem}, so ${option('toLonLat')} cannot convert it. Use: ogr2ogr ${source.crs ? '' : '-s_srs EPSG:CODE '}-t_srs EPSG:4326 out.gpkg FILE`,
    );

  /** Sets up the conversion as soon as the file has named its system. */
  const follow = (isLate: boolean): void => {
    if (source.crs === undefined || source.crs === from) return;
    from = source.crs;
    if (isWgs84(from)) return;
    if (isLate)
      throw refusal(`It names its coordinate system, ${describeCrs(from)}, after its first features`);
    const system = systemOf(source.definition ?? from);
    if (system instanceof SpanliteError) throw refusal(`It is in ${describeCrs(from)}. ${system.message}`);
    projection = converter(system);
    isApproximate = !system.datum.isAccurate;
  };
  const convert = (position: Position): Position => {
    if (!Number.isFinite(position[0]) || !Number.isFinite(position[1])) return position;
    const [x, y] = projection?.(position) ?? position;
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
        // These members describe the old coordinates.
        for (const holder of projection ? [value, geometry] : [])
          for (const member of ['bbox', 'crs']) delete holder[member];
        const converted = recordOf(
          placeOfRecord(file, record),
          record.length,
          () => (mapPositions(geometry, convert), value),
        );
        // Without a system no other feature can be converted either, so skipping this one would not help.
        if (converted.fault && from === undefined) throw converted.fault;
        yield converted;
      }
    }
    follow(hasBegun);
  }
  const notes = (): Words[] => [
    ...(source.notes?.() ?? []),
    ...(projection && from ? [`Converted from ${describeCrs(from)} to longitude and latitude.`] : []),
    ...(isApproximate
      ? [
          'The exact shift from its datum to WGS 84 is not known, so places may be off by tens or hundreds of metres. ogr2ogr knows more datums.',
        ]
      : []),
  ];
  return { ...source, records: records(), crs: WGS84, definition: undefined, notes };
}

/** Whether two codes or definitions put each of the positions within about a metre of the same place. */
export function placeAlike(a: string, b: string, positions: Position[]): boolean {
  const systems = [systemOf(a), systemOf(b)];
  if (!systems.every((system): system is System => !(system instanceof SpanliteError))) return false;
  const [first, second] = systems.map(({ datum }) => datum);
  // Without accurate shifts, we can compare only two systems on the same datum, and then neither needs a shift.
  const areAccurate = first.isAccurate && second.isAccurate;
  if (!areAccurate && (first.name !== second.name || /^(unknown|$)/.test(first.name))) return false;
  const [here, there] = systems.map((each) =>
    converter(areAccurate ? each : { ...each, datum: WGS84_DATUM }),
  );
  return positions.every((position) => {
    const [[x1, y1], [x2, y2]] = [here(position), there(position)];
    return Math.hypot(x1 - x2, y1 - y2) < SAME_PLACE_DEGREES;
  });
}

function converter({ parameters, unit, axes, datum }: System): ToLonLat {
  const proj4 = libraries.proj4();
  const words = Object.entries(parameters).map(([name, value]) => {
    // proj4 takes a standard parallel or a flattening of zero for a missing one.
    if (value === 0 && /^lat_[12]$/.test(name)) return `+${name}=1e-12`;
    return value === 0 && name === 'rf' ? `+b=${parameters.a}` : `+${name}=${value}`;
  });
  if (datum.shift) words.push(`+towgs84=${datum.shift}`);
  else if (/^[A-Z]+:\d+$/.test(datum.code ?? '')) words.push(`+datum=${datum.code?.replace(':', '_')}`);
  let forward: ToLonLat | undefined;
  return ([x, y]) => {
    const [east, north] = axes === 'east north' ? [x, y] : axes === 'west south' ? [-x, -y] : [-y, -x];
    try {
      forward ??= proj4(words.join(' '), 'WGS84').forward;
      return forward([east * unit, north * unit]);
    } catch {
      return [NaN, NaN];
    }
  };
}
