import { hasCode, invalid, show, SpanliteError } from '../../errors.js';
import { checkFeature, type FeatureIndex, featureIndex, type InputFeature } from '../../geo/index.js';
import type { Id, Store } from '../../index.js';
import { checkLabel } from '../../util/validate.js';
import { AdviceError, counted, option, say, told, type Words } from '../advice.js';
import { type Place, Unsettled } from '../faults.js';
import type { Format } from '../format.js';
import { GroupTypes } from '../groups.js';
import type { ImportOptions, Outcome } from '../options.js';
import { type FeatureFile, type FeatureRecord, passes, placeOfRecord } from '../parse/geo/records.js';
import { Lookahead } from '../parse/lookahead.js';
import type { Source } from '../parse/source.js';
import { indexOfColumn } from '../parse/tables/table.js';
import { SystemCheck } from './coordinate-system.js';
import { LineLog, progressOf } from './loading.js';

const SAMPLE_FEATURES = 100;
const FORMAT_NAMES: Partial<Record<Format, string>> = {
  geojson: 'GeoJSON',
  topojson: 'TopoJSON',
  shapefile: 'a Shapefile',
  geopackage: 'a GeoPackage',
  jsonl: 'JSON Lines',
};

type LabelReader = (feature: InputFeature) => Id | undefined;

/** Stores a file in a feature index. With `renumber`, the features' own ids are not used. */
export function importFeatures(
  store: Store,
  name: string,
  { input, format }: Source,
  file: FeatureFile,
  options: ImportOptions & { renumber?: boolean },
): Outcome {
  const records = new Lookahead(file.records, ({ length }) => length);
  const sample = records.peek(SAMPLE_FEATURES).flatMap(({ value }) => (value ?? []) as InputFeature);
  const index = featureIndex(store, name);

  const idOf = options.id === undefined ? undefined : labelReader(sample, file, options.id, 'id');
  const labelOf = options.group === undefined ? undefined : labelReader(sample, file, options.group, 'group');
  const groups = new GroupTypes(index.groups());
  const groupOf: LabelReader | undefined = labelOf && ((feature) => groups.resolve(labelOf(feature)));
  const ownIds = sample.map(({ id }) => id).filter((id) => id !== undefined && id !== null);
  const areUsable =
    new Set(ownIds.filter((id) => typeof id === 'string' || Number.isSafeInteger(id))).size === sample.length;
  const areUnfit = !idOf && (options.renumber || (ownIds.length > 0 && !areUsable));
  // Two files have the same row numbers.
  const renumber = areUnfit || (!idOf && file.rowNumbers !== undefined && index.size > 0);
  const firstNumber = renumber ? nextNumber(index) : 0;
  const mayRenumber = !idOf && !renumber && index.size === 0;

  // The index checks the geometry anyway. Checking it here first lets the import continue after a bad one.
  const check = (feature: InputFeature): void => {
    if (options.skipInvalid) checkFeature(feature);
    if (feature.geometry && idOf && idOf(feature) === undefined)
      throw new AdviceError(
        say`The feature has no property ${show(options.id)}. Fill it in, or drop ${option('id')}.`,
      );
    labelOf?.(feature);
  };
  const system = new SystemCheck(index, file);
  const lines = new LineLog();
  let seen = 0;
  let last: FeatureRecord;
  function* features(): Generator<InputFeature> {
    for (const record of records) {
      seen++;
      last = record;
      if (!passes(record, input, options, check)) continue;
      lines.add(record.line);
      system.add(record.value.geometry);
      yield record.value;
    }
  }

  try {
    const { stored, skipped, crossing } = index.insertMany(features(), {
      ...progressOf(input, options),
      id: renumber ? (_, position) => firstNumber + position : (idOf as (feature: InputFeature) => Id),
      group: groupOf,
      cutAntimeridian: options.cutAntimeridian,
      onDuplicate: options.skipInvalid && !mayRenumber ? 'skip' : 'error',
    });
    const choices = [
      file.layer !== undefined && `layer ${show(file.layer)}`,
      file.column !== undefined && `geometry ${file.column}`,
      idOf
        ? `id ${options.id}`
        : renumber || ownIds.length === 0
          ? 'features are numbered'
          : 'each feature keeps its own id',
      groupOf && `group ${options.group}`,
    ];
    const notes: Words[] = [
      `Read ${input.file} as ${FORMAT_NAMES[format] ?? format.toUpperCase()}: ${choices.filter(Boolean).join('; ')}.`,
      ...(file.notes?.() ?? []),
      ...system.finish(),
      ...told([groups.note()]),
      ...(crossing ? [crossingNote(crossing, options)] : []),
      ...(areUnfit ? ['The ids in the file repeat or are missing, so they were not used.'] : []),
    ];
    return {
      format,
      stored,
      invalid: seen - stored - skipped,
      withoutGeometry: skipped,
      notes,
      noun: 'feature',
    };
  } catch (error) {
    // A feature index refuses a feature before it takes the next.
    const place = (): Place => placeOfRecord(input.file, last);
    if (!mayRenumber || !hasCode(error, 'DUPLICATE_ID')) throw lines.locate(error, place);
    const cause = new Unsettled(
      say`The id of this feature is taken. Name a unique property with ${option('id')}.`,
      { renumber: true },
    );
    throw lines.locate(
      new SpanliteError(cause.code, cause.message, { cause, position: error.position }),
      place,
    );
  }
}

function crossingNote(count: number, { cutAntimeridian }: ImportOptions): Words {
  if (cutAntimeridian) return `Cut ${counted(count, 'feature')} at 180°.`;
  return say`${counted(count, 'feature seems', 'features seem')} to cross 180°, and as stored would reach round the other side of the globe. ${option('cutAntimeridian')} takes each long edge the short way.`;
}

/** Reads a property as an id or a group. The name `id`, or that of the row numbers, falls back on the feature's own id. */
function labelReader(
  sample: InputFeature[],
  { rowNumbers }: FeatureFile,
  wanted: string | number,
  what: 'id' | 'group',
): LabelReader {
  const names = [...new Set(sample.flatMap(({ properties }) => Object.keys(properties ?? {})))];
  const name: string | undefined = names[indexOfColumn(names, wanted)];
  if (name === undefined && wanted !== 'id' && wanted !== rowNumbers && sample.length > 0)
    throw invalid(
      `The features have no property ${show(wanted)}. They have ${names.slice(0, 40).map(show).join(', ') || 'none'}.`,
    );
  return (feature) => {
    const value: unknown = name === undefined ? feature.id : feature.properties?.[name];
    return value === undefined || value === null ? undefined : checkLabel(value, what);
  };
}

function nextNumber(index: FeatureIndex): number {
  let next = 0;
  for (const { id } of index.scan()) {
    if (typeof id !== 'number') break;
    next = Math.max(next, id + 1);
  }
  return next;
}
