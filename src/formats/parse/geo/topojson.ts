import { invalid, show } from '../../../errors.js';
import { isJsonObject } from '../../../util/json.js';
import { InputError } from '../../faults.js';
import type { ReadOptions } from '../../options.js';
import { jsonValues, looksLikeJson } from '../text/json-values.js';
import { MAX_FEATURE_LENGTH, type TextInput } from '../text/text-input.js';
import { crsNamedBy } from './geojson.js';
import { chooseLayer, type FeatureFile, type FeatureRecord, recordOf } from './records.js';
import libraries from '../../libraries.cjs';

/** How deeply each type of geometry nests the numbers of its arcs. Points have no arcs. */
const ARC_DEPTHS = new Map<unknown, number>([
  ['LineString', 1],
  ['MultiLineString', 2],
  ['Polygon', 2],
  ['MultiPolygon', 3],
]);

export function looksLikeTopoJson(input: TextInput): boolean {
  const { head } = input;
  if (!looksLikeJson(input)) return false;
  if (/"type"\s*:\s*"Topology"/.test(head)) return /"(objects|arcs)"\s*:/.test(head);
  // If the members are sorted by name, the type may come long after the start of the file.
  return /^\s*\{\s*("arcs"\s*:\s*\[\s*\[\s*\[|"objects"\s*:[^]*"arcs"\s*:\s*\[)/.test(head);
}

/** Any feature may use any arc, so the file is read whole, up to the limit for one feature. Its objects are layers. */
export function readTopoJson(input: TextInput, options: ReadOptions): FeatureFile {
  const [first, second] = jsonValues(input, MAX_FEATURE_LENGTH);
  if (first?.fault) throw first.fault;
  const topology = first?.value;
  if (second || !isJsonObject(topology) || topology.type !== 'Topology' || !isJsonObject(topology.objects))
    throw new InputError(
      input,
      'It is not TopoJSON, which is one object of the type "Topology" with "objects".',
    );
  const { transform = null } = topology;
  if (
    transform !== null &&
    !(isJsonObject(transform) && isPosition(transform.scale) && isPosition(transform.translate))
  )
    throw new InputError(input, 'Its transform needs a scale and a translation of two numbers each.');
  const names = Object.keys(topology.objects);
  const layer = names[chooseLayer(input.file, names, options.layer)];
  const object = topology.objects[layer];
  const isCollection =
    isJsonObject(object) && object.type === 'GeometryCollection' && Array.isArray(object.geometries);
  const members = isCollection ? (object.geometries as unknown[]) : [object];
  const arcs: unknown[] = Array.isArray(topology.arcs) ? topology.arcs : [];
  const toFeature = libraries.topojson().feature as (
    topology: unknown,
    object: unknown,
  ) => { features: unknown[] };

  const featureOf = (member: unknown): unknown => {
    checkObject(member, arcs, { points: 0 });
    // topojson-client turns each part of an outermost collection into a feature. Wrapping the object prevents that.
    return toFeature(topology, { type: 'GeometryCollection', geometries: [member] }).features[0];
  };
  function* records(): Generator<FeatureRecord> {
    for (const [position, member] of members.entries())
      yield recordOf({ file: input.file, feature: position + 1 }, first.length / members.length, () =>
        featureOf(member),
      );
  }
  return { records: records(), layer, crs: crsNamedBy(topology) };
}

/** Checks what topojson-client does not: unknown types, null coordinates, and a small file that repeats an arc endlessly. */
function checkObject(object: unknown, arcs: unknown[], total: { points: number }): void {
  if (!isJsonObject(object)) throw invalid(`A geometry must be an object, not ${show(object)}.`);
  const checkArcs = (value: unknown, depth: number): void => {
    if (depth > 0 && Array.isArray(value)) return value.forEach((item) => checkArcs(item, depth - 1));
    const arc = depth === 0 && typeof value === 'number' ? arcs[value < 0 ? -value - 1 : value] : undefined;
    if (!Array.isArray(arc))
      throw invalid(`It refers to ${show(value)}, which is not among the file's ${arcs.length} arcs.`);
    checkPositions(arc);
    if ((total.points += arc.length) > MAX_FEATURE_LENGTH / 16)
      throw invalid('It has over four million points. Simplify it.');
  };
  const { type = null, geometries } = object;
  const depth = ARC_DEPTHS.get(type);
  if (depth) checkArcs(object.arcs, depth);
  else if (type === 'GeometryCollection' && Array.isArray(geometries))
    for (const part of geometries) checkObject(part, arcs, total);
  else if (type === 'Point' || type === 'MultiPoint')
    checkPositions(type === 'Point' ? [object.coordinates] : object.coordinates);
  else if (type !== null) throw invalid(`There is no geometry of the type ${show(type)}.`);
}

function checkPositions(list: unknown): void {
  if (!Array.isArray(list) || !list.every(isPosition))
    throw invalid('One of its positions is not two finite numbers.');
}

function isPosition(value: unknown): boolean {
  return Array.isArray(value) && Number.isFinite(value[0]) && Number.isFinite(value[1]);
}
