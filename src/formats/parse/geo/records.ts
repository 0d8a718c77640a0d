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
  /** Its approximate size in the file. This limits how many records are read ahead. */
  length: number;
  value?: unknown;
  fault?: InputError;
}

/** A file of features, in any format. */
export interface FeatureFile {
  records: IterableIterator<FeatureRecord>;
  /** The coordinate system that the file has named so far. */
  crs?: string;
  /** The well-known text of the system, if the file has it. */
  definition?: string;
  /** The layer that is read, in a format that can have several. */
  layer?: string;
  /** The column of a table that holds the geometries. */
  column?: string;
  /** The name of the features' ids, if they only number the rows of this file. */
  rowNumbers?: string;
  /** Notes for the user. Call it after the file has been read. */
  notes?(): Words[];
}

/** Returns a record with the result of `read`, or with its error, so that reading can go on after a bad feature. */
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

/** Runs `check` on the feature. Throws if the feature is bad, or returns false if `skipInvalid` is set. */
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

/** Returns the position in `names` of the wanted layer, or of the only layer. */
export function chooseLayer(file: string, names: string[], wanted: string | undefined): number {
  if (wanted === undefined && names.length === 1) return 0;
  const exact = names.findIndex((name) => name === wanted);
  if (exact >= 0) return exact;
  const alike = names.filter((name) => name.toLowerCase() === wanted?.toLowerCase());
  if (alike.length === 1) return names.indexOf(alike[0]);
  throw unknownLayer(file, names, wanted);
}

export function unknownLayer(file: string, names: string[], wanted: string | undefined): InputError {
  if (names.length === 0) return new InputError({ file }, 'It has no layer of features.');
  const problem = wanted === undefined ? `It has ${names.length} layers` : `It has no layer ${show(wanted)}`;
  return new InputError({ file }, say`${problem}. Choose with ${option('layer')} among ${someOf(names)}.`);
}

/** Returns the path of a file whose format needs random access. `what` names the format. */
export function seekablePath({ path, name, size, wrapper }: ByteSource, what: string): string {
  if (wrapper) throw new InputError({ file: name }, `This is ${what} inside ${wrapper}. Unpack it first.`);
  if (path === '-' || size === undefined)
    throw new InputError({ file: name }, `This is ${what}, which cannot be read from a pipe. Give its path.`);
  return path;
}

/** Returns the number that a text of XML holds, or undefined if it holds anything else. */
export function decimalOf(text: string): number | undefined {
  const value = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text.trim()) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** Reads a longitude, a latitude and perhaps a height. A height of NaN is left out. */
export function positionOf(texts: string[]): Position {
  const position = texts.filter((text, i) => i !== 2 || !/^nan$/i.test(text)).map(decimalOf);
  if (position.length >= 2 && texts.length <= 3 && position.every((value) => value !== undefined))
    return position;
  throw invalid(`${show(texts.join())} is not a longitude and a latitude, with or without a height.`);
}

/** Records the coordinate system that one feature names. Throws if another feature named a different one. */
export function declareCrs(file: FeatureFile, crs: string | undefined): void {
  file.crs ??= crs;
  if (crs === undefined || file.crs === undefined || crs === file.crs || (isWgs84(crs) && isWgs84(file.crs)))
    return;
  throw invalid(
    `It is in ${describeCrs(crs)}, and others are in ${describeCrs(file.crs)}. Convert them to one system.`,
  );
}

/** Replaces each position of a geometry that is not yet checked. Malformed parts are left for the later check to report. */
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
