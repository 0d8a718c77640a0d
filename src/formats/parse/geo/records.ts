// What the readers of all geographic formats share.
import type { Position } from 'geojson';
import { invalid, show } from '../../../errors.js';
import { checkFeature, type InputFeature } from '../../../geo/index.js';
import { isJsonObject } from '../../../util/json.js';
import { option, say, someOf, type Words } from '../../advice.js';
import { atPlace, InputError, type InvalidRowOptions, type Place, rejectRow } from '../../faults.js';
import type { ByteSource } from '../text/bytes.js';
import { describeCrs, isWgs84 } from './crs.js';

/** One feature of a file, not yet checked. */
export interface FeatureRecord {
  /** From 1. */
  number: number;
  /** 0 in a format without lines. */
  line: number;
  /** Roughly its bytes in the file, which bounds how many are read ahead. */
  length: number;
  value?: unknown;
  fault?: InputError;
}

/** A file of features, in any format. */
export interface FeatureFile {
  records: IterableIterator<FeatureRecord>;
  /** The coordinate system that the file has named so far. */
  crs?: string;
  /** Its well-known text, where `crs` is only a code. */
  definition?: string;
  /** The layer that is read, in a format that can have several. */
  layer?: string;
  /** The column of a table that holds the geometries. */
  column?: string;
  /** The name of the features' ids, if they only number the rows of this file. */
  rowNumbers?: string;
  /** What there is to say about the file, once it is read. */
  notes?(): Words[];
}

/** The record that `read` gives, or its fault, so that one bad feature spoils no other. */
export function recordOf(
  place: Place & { feature: number },
  length: number,
  read: () => unknown,
): FeatureRecord {
  const { feature: number, line = 0 } = place;
  try {
    return { number, line, length, value: read() };
  } catch (error) {
    return { number, line, length, fault: atPlace(error, place) };
  }
}

export function placeOfRecord(file: string, { line, number }: FeatureRecord): Place & { feature: number } {
  return { file, line: line || undefined, feature: number };
}

/** Runs `check` on the feature. A bad one throws, or with `skipInvalid` gives false. */
export function passes(
  record: FeatureRecord,
  { file }: { file: string },
  options: InvalidRowOptions,
  check: (feature: InputFeature) => void = checkFeature,
): record is FeatureRecord & { value: InputFeature } {
  try {
    if (record.fault) throw record.fault;
    if (!isJsonObject(record.value)) throw invalid(`A feature must be an object, not ${show(record.value)}.`);
    check(record.value as unknown as InputFeature);
    return true;
  } catch (error) {
    rejectRow(atPlace(error, placeOfRecord(file, record)), options);
    return false;
  }
}

/** The position among `names` of the layer that is wanted, or of the only one. */
export function chooseLayer(file: string, names: string[], wanted: string | undefined): number {
  if (wanted === undefined && names.length === 1) return 0;
  const exact = names.findIndex((name) => name === wanted);
  if (exact >= 0) return exact;
  const alike = names.filter((name) => name.toLowerCase() === wanted?.toLowerCase());
  if (alike.length === 1) return names.indexOf(alike[0]);
  if (names.length === 0) throw new InputError({ file }, 'It has no layer of features.');
  const problem = wanted === undefined ? `It has ${names.length} layers` : `It has no layer ${show(wanted)}`;
  throw new InputError({ file }, say`${problem}. Choose with ${option('layer')} among ${someOf(names)}.`);
}

/** The path of a file whose format is not read from front to back. `what` names the format. */
export function seekablePath({ path, name, size, isGzip }: ByteSource, what: string): string {
  if (isGzip) throw new InputError({ file: name }, `This is ${what} inside gzip. Unpack it first.`);
  if (path === '-' || size === undefined)
    throw new InputError({ file: name }, `This is ${what}, which cannot be read from a pipe. Give its path.`);
  return path;
}

/** Notes the coordinate system that one feature names. A file has only one. */
export function declareCrs(file: FeatureFile, crs: string | undefined): void {
  file.crs ??= crs;
  if (crs === undefined || file.crs === undefined || crs === file.crs || (isWgs84(crs) && isWgs84(file.crs)))
    return;
  throw invalid(
    `It is in ${describeCrs(crs)}, and others are in ${describeCrs(file.crs)}. Convert them to one system.`,
  );
}

/** Replaces each position of a geometry that is not yet checked. What is malformed stays, for the check to name. */
export function mapPositions(geometry: unknown, change: (position: Position) => Position): void {
  const mapped = (list: unknown): unknown => {
    if (!Array.isArray(list)) return list;
    if (typeof list[0] === 'number') return change(list);
    for (let i = 0; i < list.length; i++) list[i] = mapped(list[i]);
    return list;
  };
  if (!isJsonObject(geometry)) return;
  if (Array.isArray(geometry.geometries)) for (const part of geometry.geometries) mapPositions(part, change);
  else if (geometry.coordinates) geometry.coordinates = mapped(geometry.coordinates);
}
