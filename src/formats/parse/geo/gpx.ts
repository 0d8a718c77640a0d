// GPX 1.0 and 1.1, the format of GPS devices. Its coordinates are always longitudes and latitudes on WGS 84.
import type { Geometry, Position } from 'geojson';
import type { Json } from '../../../util/json.js';
import type { InputError } from '../../faults.js';
import type { ReadOptions } from '../../options.js';
import { MAX_FEATURE_LENGTH, type TextInput } from '../text/text-input.js';
import { childOf, type XmlElement, xmlElements } from '../text/xml.js';
import { WGS84 } from './crs.js';
import {
  chooseLayer,
  decimalOf,
  type FeatureFile,
  type FeatureRecord,
  positionOf,
  recordOf,
} from './records.js';

/** The element that holds the features of each layer. The layers have the names that GDAL uses. */
const LAYERS: Record<string, string> = {
  waypoints: 'wpt',
  routes: 'rte',
  tracks: 'trk',
  route_points: 'rtept',
  track_points: 'trkpt',
};
/** The parent that each element must have. */
const PARENTS = new Map(
  Object.entries({ wpt: 'gpx', rte: 'gpx', trk: 'gpx', rtept: 'rte', trkseg: 'trk', trkpt: 'trkseg' }),
);
const NUMERIC = /^(ele|magvar|geoidheight|sat|[hvp]dop|ageofdgpsdata|dgpsid|number|course|speed)$/;

/** Reads waypoints, routes and tracks together, or one layer. */
export function readGpx(input: TextInput, options: ReadOptions): FeatureFile {
  const { file } = input;
  const names = Object.keys(LAYERS);
  const layer = options.layer && names[chooseLayer(file, names, options.layer)];
  const chosen = layer ? [LAYERS[layer]] : ['wpt', 'rte', 'trk'];
  const isWanted = ({ name, parent }: XmlElement): boolean =>
    parent !== undefined && PARENTS.get(name) === parent.name;

  function* records(): Generator<FeatureRecord> {
    let number = 0;
    // The points of a route or a track close before it does. Only their positions are kept until then.
    let lines: Position[][] = [[]];
    let fault: InputError | undefined;
    const limit = MAX_FEATURE_LENGTH;
    for (const element of xmlElements(file, input.chunks(), { root: 'gpx', isWanted, limit })) {
      const { name, line, length } = element;
      if (chosen.includes(name)) {
        yield recordOf({ file, line, feature: ++number }, length, () => {
          if (fault) throw fault;
          return { type: 'Feature', properties: propertiesOf(element), geometry: geometryOf(element, lines) };
        });
      } else if (name === 'trkseg') lines.push([]);
      else if (name !== 'wpt' && name.endsWith('pt') && chosen.includes(name.slice(0, 3))) {
        const point = recordOf({ file, line, feature: number + 1 }, length, () => pointOf(element));
        fault ??= point.fault;
        lines[lines.length - 1].push(point.value as Position);
      }
      if (name === 'rte' || name === 'trk') [lines, fault] = [[[]], undefined];
    }
  }
  return { records: records(), crs: WGS84, layer };
}

function geometryOf(element: XmlElement, lines: Position[][]): Geometry | null {
  if (element.name.endsWith('pt')) return { type: 'Point', coordinates: pointOf(element) };
  const coordinates = lines.filter(({ length }) => length > 0);
  if (coordinates.length === 0) return null;
  return element.name === 'rte'
    ? { type: 'LineString', coordinates: coordinates[0] }
    : { type: 'MultiLineString', coordinates };
}

function pointOf(element: XmlElement): Position {
  const { lon = '', lat = '' } = element.attributes;
  const height = childOf(element, 'ele')?.text.trim();
  return positionOf(height ? [lon, lat, height] : [lon, lat]);
}

/** Every innermost element, those in extensions too. Of several with one name, the outermost is kept. */
function propertiesOf(feature: XmlElement): Record<string, Json> {
  const properties = new Map<string, Json>();
  const queue = [...feature.children];
  for (const { name, text, children, attributes } of queue) {
    const value = (name === 'link' ? (attributes.href ?? text) : text).trim();
    if (name !== 'link') for (const child of children) queue.push(child);
    if (value !== '' && !properties.has(name))
      properties.set(name, (NUMERIC.test(name) ? decimalOf(value) : undefined) ?? value);
  }
  return Object.fromEntries(properties);
}
