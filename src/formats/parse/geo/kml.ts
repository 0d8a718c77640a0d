// KML, the format of Google Earth and My Maps. Its coordinates are always longitudes and latitudes on WGS 84.
import { posix } from 'node:path';
import type { Geometry, Position } from 'geojson';
import { invalid } from '../../../errors.js';
import type { Json } from '../../../util/json.js';
import { counted, told, type Words } from '../../advice.js';
import { InputError } from '../../faults.js';
import type { ReadOptions } from '../../options.js';
import { MAIN_KML, memberOf } from '../archive/contents.js';
import type { Part } from '../archive/parts.js';
import { Decoder } from '../text/decode.js';
import { MAX_FEATURE_LENGTH, type TextInput } from '../text/text-input.js';
import { childOf, childrenOf, type XmlElement, xmlElements, xmlEncoding } from '../text/xml.js';
import { WGS84 } from './crs.js';
import {
  decimalOf,
  type FeatureFile,
  type FeatureRecord,
  positionOf,
  recordOf,
  unknownLayer,
} from './records.js';
import { composite, MAX_NESTING, tooNested } from './wkb.js';

const FOLDER = /^(Folder|Document)$/;
const GEOMETRY = /^(Point|LineString|LinearRing|Polygon|Model|Track|Multi[A-Z]\w+)$/;
/** Bounds the names of folders and the types of fields that are remembered. */
const MAX_NAMES = 10_000;

/** Reads every placemark. With `layer`, it reads those inside the folders of that name. */
export function readKml(input: TextInput, { layer, encoding }: ReadOptions): FeatureFile {
  const { bytes } = input;
  const titles = new WeakMap<XmlElement, string>();
  const folders = new Set<string>();
  const types = new Map<string, string | undefined>();
  let [links, overlays] = [0, 0];
  const isWanted = ({ name, parent }: XmlElement): boolean => {
    if (/^(Ground|Photo)Overlay$/.test(name)) overlays++;
    return (
      /^(Placemark|SimpleField|NetworkLink)$/.test(name) ||
      (name === 'name' && FOLDER.test(parent?.name ?? ''))
    );
  };

  let { file } = input;
  /** Yields the elements of the file. In a KMZ, it then yields those of the linked files inside the archive. */
  function* elements(): Generator<XmlElement> {
    const { archive } = bytes;
    const paths = new Set([MAIN_KML]);
    for (const path of paths) {
      const part = archive && memberOf(archive, path);
      file = part?.file ?? file;
      const text = part ? textOf(part) : input.chunks();
      for (const element of xmlElements(file, text, { root: 'kml', isWanted, limit: MAX_FEATURE_LENGTH })) {
        if (element.name !== 'NetworkLink') yield element;
        else {
          const href =
            childOf(childOf(element, 'Link') ?? childOf(element, 'Url'), 'href')?.text.trim() ?? '';
          const target = posix.join(posix.dirname(path), href);
          if (archive?.has(target) && /\.kml$/i.test(target)) paths.add(target);
          else links++;
        }
      }
    }
  }
  function textOf(part: Part): Generator<string> {
    const [start] = part.chunks(0);
    const declared = xmlEncoding(start?.toString('latin1', 0, 512) ?? '');
    return new Decoder(part.file, encoding ?? declared).decode(bytes.unzip(part));
  }

  function* records(): Generator<FeatureRecord> {
    let number = 0;
    let hasLayer = false;
    for (const element of elements()) {
      const { name, parent, attributes, line, length } = element;
      if (name === 'name' && parent) {
        const title = element.text.trim();
        titles.set(parent, title);
        hasLayer ||= title.toLowerCase() === layer?.toLowerCase();
        if (folders.size < MAX_NAMES) folders.add(title.slice(0, 200));
      } else if (name === 'SimpleField') {
        if (types.size < MAX_NAMES)
          types.set(`#${parent?.attributes.id} ${attributes.name}`, attributes.type);
      } else {
        const path: string[] = [];
        for (let outer = parent; outer; outer = outer.parent) path.push(titles.get(outer) ?? '');
        if (layer !== undefined && !path.some((title) => title.toLowerCase() === layer.toLowerCase()))
          continue;
        yield recordOf({ file, line, feature: ++number }, length, () => ({
          type: 'Feature',
          ...(attributes.id && { id: attributes.id }),
          properties: propertiesOf(element, parent?.name === 'Folder' ? path[0] : '', types),
          geometry: geometryIn(element, 0),
        }));
      }
    }
    if (layer !== undefined && !hasLayer) throw unknownLayer(input.file, [...folders], layer);
    if (layer === undefined && number === 0)
      throw new InputError(
        input,
        'The KML has no placemarks. If it links to other files, import those. To get the outlines of image overlays, use: ogr2ogr out.gpkg FILE',
      );
  }
  const notes = (): Words[] =>
    told([
      links > 0 && `Did not follow ${counted(links, 'network link')}. Import each linked file separately.`,
      overlays > 0 && `Left out ${counted(overlays, 'image overlay')}.`,
    ]);
  // Programs number their placemarks in the same way in every file.
  return { records: records(), crs: WGS84, layer, rowNumbers: 'id', notes };
}

function propertiesOf(placemark: XmlElement, folder: string, types: Map<string, string | undefined>): Json {
  const field = (...path: string[]): string | undefined =>
    path.reduce<XmlElement | undefined>(childOf, placemark)?.text.trim();
  const own = {
    name: field('name'),
    description: field('description'),
    address: field('address'),
    timestamp: field('TimeStamp', 'when'),
    begin: field('TimeSpan', 'begin'),
    end: field('TimeSpan', 'end'),
    folder,
  };
  const properties = new Map<string, Json>();
  const add = (name = 'data', value: Json): void => {
    const isTaken = properties.has(name) && properties.get(name) !== value;
    properties.set(isTaken ? `${name}_${properties.size + 1}` : name, value);
  };
  for (const [name, text] of Object.entries(own)) if (text) add(name, text);
  const extended = childOf(placemark, 'ExtendedData');
  for (const data of childrenOf(extended, 'Data'))
    add(data.attributes.name, childOf(data, 'value')?.text.trim() ?? null);
  for (const row of childrenOf(extended, 'SchemaData'))
    for (const { attributes, text } of childrenOf(row, 'SimpleData'))
      add(attributes.name, typed(text.trim(), types.get(`${row.attributes.schemaUrl} ${attributes.name}`)));
  return Object.fromEntries(properties);
}

function typed(text: string, type = ''): Json {
  if (/bool/.test(type) && /^(0|1|true|false)$/.test(text)) return text === '1' || text === 'true';
  if (!/int|short|float|double/.test(type)) return text;
  const value = decimalOf(text);
  const losesDigits = /^[-+]?\d+$/.test(text) && !Number.isSafeInteger(value);
  return text === '' ? null : value === undefined || losesDigits ? text : value;
}

/** Returns the one geometry in a placemark, or a collection if it has several. */
function geometryIn(parent: XmlElement, depth: number): Geometry | null {
  if (depth > MAX_NESTING) throw tooNested();
  const geometries = parent.children
    .filter(({ name }) => GEOMETRY.test(name))
    .flatMap((child) => geometryOf(child, depth) ?? []);
  if (geometries.length === 0) return null;
  if (depth === 0 && geometries.length === 1) return geometries[0];
  const [{ type }] = geometries;
  const areAlike =
    /^(Point|LineString|Polygon)$/.test(type) && geometries.every((each) => each.type === type);
  return areAlike ? composite(`Multi${type}`, () => geometries) : { type: 'GeometryCollection', geometries };
}

function geometryOf(element: XmlElement, depth: number): Geometry | null {
  const { name } = element;
  if (name.startsWith('Multi')) return geometryIn(element, depth + 1);
  if (name === 'Polygon') {
    const [outer, inner] = ['outerBoundaryIs', 'innerBoundaryIs'].map((side) =>
      childrenOf(element, side).flatMap((boundary) => childrenOf(boundary, 'LinearRing').map(positionsIn)),
    );
    if (outer.length === 0 && element.children.some((child) => /Boundary|Ring|coordinates/.test(child.name)))
      throw invalid('The Polygon has no LinearRing inside an outerBoundaryIs.');
    return outer.length > 0 ? { type: 'Polygon', coordinates: [...outer, ...inner] } : null;
  }
  const coordinates = positionsIn(element);
  if (coordinates.length === 0) return null;
  if (name !== 'Point' && name !== 'Model') return { type: 'LineString', coordinates };
  if (coordinates.length > 1) throw invalid(`The Point has ${coordinates.length} positions.`);
  return { type: 'Point', coordinates: coordinates[0] };
}

function positionsIn(element: XmlElement): Position[] {
  return element.children.flatMap((child) => {
    const text = child.text.trim();
    if (child.name === 'Location')
      return [positionOf(['longitude', 'latitude'].map((name) => childOf(child, name)?.text ?? ''))];
    // A track has an empty coord where the device had no position.
    if (text === '') return [];
    if (child.name === 'coord') return [positionOf(text.split(/\s+/))];
    if (child.name !== 'coordinates') return [];
    // Spaces separate the positions, but people also put them around the commas.
    const tuples = text.replace(/\s+/g, ' ').replace(/ ?, ?/g, ',').split(' ');
    return tuples.map((tuple) => positionOf(tuple.split(',')));
  });
}
