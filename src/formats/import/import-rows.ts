import { show, type SpanliteError } from '../../errors.js';
import { splitBox } from '../../geo/index.js';
import type {
  AxisType,
  Id,
  InsertManyOptions,
  KeyType,
  RectangleEntry,
  SegmentTree,
  Store,
} from '../../index.js';
import { AdviceError, counted, option, say } from '../advice.js';
import type { Dataset } from '../dataset/dataset.js';
import { hasBlockAroundIpv4 } from '../dataset/entries.js';
import { BoxSetPlane, type Plane } from '../dataset/plane.js';
import { InputError } from '../faults.js';
import type { ImportOptions, Outcome } from '../options.js';
import { keyTypeOf } from '../parse/keys/spelling.js';
import { type AnyEntry, entryOf, RowReader } from '../parse/row-reader.js';
import type { Source } from '../parse/source.js';
import { placeOf } from '../parse/tables/table.js';
import { dataNamesOf, type Profile, writeProfile } from '../profile.js';
import { eastEdge, remainderId } from '../wrap.js';
import { latitudeNotes } from './coordinate-system.js';
import { LineLog, progressOf } from './loading.js';

/** More members than this are not remembered, and an export looks them up instead. */
const MOST_DATA_COLUMNS = 2000;

type EntryIndex = SegmentTree<KeyType> | Plane;

/** Stores the rows of a table in a new index, or adds them to the one that `existing` shows. */
export function importRows(
  store: Store,
  name: string,
  source: Source,
  options: ImportOptions,
  existing?: Dataset,
): Outcome {
  const earlier = existing?.profile;
  const reader = new RowReader(source, options, existing);
  if (existing) checkFit(reader, existing, options);
  else checkGenomic(reader, options);
  const isPacked = (existing ? existing.isPacked : options.packed) ?? false;
  const index = openIndex(store, name, reader, existing !== undefined, isPacked);

  const unchanged = earlier?.size === index.size ? earlier : undefined;
  const lastNumber = unchanged?.highestId ?? highestIdOf(index);
  const columns = new Set(unchanged?.dataColumns);
  const knowsColumns = index.size === 0 || unchanged?.dataColumns !== undefined;
  const wrapped: RectangleEntry[] = [];
  const lines = new LineLog();
  let highestId = lastNumber;
  function* entries(): Generator<AnyEntry> {
    // The rows of a delimited file all have the same members.
    const isUniform = reader.table.delimiter !== undefined;
    for (const row of reader) {
      const id = row.id ?? lastNumber + row.number;
      const entry = entryOf(row, id);
      if (typeof id === 'number' && id > highestId) highestId = id;
      if ((!isUniform || lines.count === 0) && columns.size <= MOST_DATA_COLUMNS)
        for (const column of dataNamesOf(row.data)) columns.add(column);
      if ('x1' in entry && entry.x1 > entry.x2) {
        wrapped.push({ ...entry, data: undefined });
        entry.x2 = eastEdge(index.bounds === 'closed');
      }
      lines.add(row.row.line);
      yield entry;
    }
  }

  let stored: number;
  try {
    const onDuplicate = isPacked ? undefined : options.skipInvalid ? 'skip' : 'error';
    const sink = index as { insertMany(entries: Iterable<AnyEntry>, options: InsertManyOptions): number };
    stored = sink.insertMany(entries(), { ...progressOf(source.input, options), onDuplicate });
  } catch (error) {
    throw lines.locate(error, (line, isOfId) =>
      placeOf(reader.table, { line }, isOfId ? reader.idColumn : undefined),
    );
  }
  if (reader.counts.rows === 0 && reader.table.positions && source.input.head.trim() === '')
    throw new InputError({ file: source.input.file }, 'It is empty.');
  const remainders = wrapped.length > 0 ? storeRemainders(index as Plane, wrapped, isPacked) : 0;

  const isKept = writeProfile(index, {
    ...(earlier ?? profileOf(reader, existing, options)),
    dataColumns: knowsColumns && columns.size <= MOST_DATA_COLUMNS ? [...columns] : undefined,
    size: index.size,
    highestId,
    wrapped: (earlier?.wrapped ?? 0) + remainders,
  });
  if (!isKept) throw unfitIndex(name, 'belongs to a range map or to spanlite/sheet');

  const repeats = lines.count - stored;
  const notes = reader.notes();
  const extent = reader.plan.isGeographic && (index as Plane).extent;
  if (extent) notes.push(...latitudeNotes(extent, true));
  if (hasBlockAroundIpv4({ index, keys: reader.keys }))
    notes.push(
      'An IPv6 block contains ::ffff:0:0/96, where IPv4 addresses are stored. The commands search and join keep the versions apart, but other commands and programs do not.',
    );
  if (repeats > 0) notes.push(`${counted(repeats, 'row has', 'rows have')} an id that was already there.`);
  const invalid = reader.counts.invalid + repeats;
  return { format: reader.format, stored, invalid, withoutGeometry: 0, notes, noun: 'row' };
}

function openIndex(
  store: Store,
  name: string,
  { keys, plan, time }: RowReader,
  exists: boolean,
  isPacked: boolean,
): EntryIndex {
  const { key, closed } = keys.spelling;
  const bounds = closed ? ({ bounds: 'closed' } as const) : { allowPoints: true };
  const settings = exists ? {} : { ...bounds, storage: isPacked ? ('packed' as const) : undefined };
  if (time) {
    const axes: readonly AxisType[] = ['number', 'number', time.plan.spelling.key as AxisType];
    return new BoxSetPlane(store.boxSet(name, { ...settings, axes }));
  }
  if (plan.coordinates === 4) return store.rectangleSet(name, settings);
  return store.segmentTree<KeyType>(name, { ...settings, key: keyTypeOf(key) });
}

function checkGenomic({ format, table }: RowReader, { closed, key }: ImportOptions): void {
  const unfit =
    closed && table.positions?.first === 0 ? 'closed' : table.positions && key && key !== 'number' && 'key';
  if (unfit)
    throw new InputError(
      table,
      say`The format ${format} fixes what its positions mean. Drop ${option(unfit)}, or pass ${option('format', 'tsv')}.`,
    );
}

function checkFit(reader: RowReader, existing: Dataset, options: ImportOptions): void {
  const { name, coordinates } = existing;
  const { key, closed } = (existing.furtherAxes?.at(0) ?? existing).keys.spelling;
  if (existing.furtherAxes && existing.furtherAxes.length !== 1)
    throw unfitIndex(name, `has ${2 + existing.furtherAxes.length} axes, and an import fills three`);
  if (reader.plan.coordinates !== coordinates)
    throw unfitIndex(name, `holds ${existing.kind}, and the file does not`);
  if (reader.plan.isGenomic ? closed : options.closed && !closed)
    throw unfitIndex(name, `has ${closed ? 'closed' : 'half-open'} bounds, and the file does not`);
  const wanted = reader.plan.isGenomic ? 'number' : options.key;
  if (wanted !== undefined && wanted !== key) throw unfitIndex(name, `has ${key} keys, not ${wanted} keys`);
}

export function unfitIndex(name: string, problem: string): SpanliteError {
  return new AdviceError(
    say`Index ${show(name)} ${problem}. Use another index, or ${option('replace')}.`,
    'INDEX_MISMATCH',
  );
}

function highestIdOf(index: EntryIndex): number {
  if (index.isEmpty) return 0;
  let highest = 0;
  for (const { id } of (index as { scan(): Iterable<{ id: Id }> }).scan())
    if (typeof id === 'number' && id > highest) highest = id;
  return highest;
}

/** This comes last, because a row that was skipped for its id must not leave its remainder behind. */
function storeRemainders(index: Plane, wrapped: RectangleEntry[], isPacked: boolean): number {
  const edge = eastEdge(index.bounds === 'closed');
  const remainders = wrapped
    .filter(({ id, x1, y1, y2 }) => {
      if (isPacked) return true;
      const stored = index.get(id);
      return stored?.x1 === x1 && stored.y1 === y1 && stored.x2 === edge && stored.y2 === y2;
    })
    .map((entry) => ({
      ...entry,
      ...splitBox(entry.x1, entry.y1, entry.x2, entry.y2)[1],
      id: remainderId(entry.id),
    }));
  return index.insertMany(remainders, isPacked ? {} : { onDuplicate: 'skip' });
}

function profileOf(
  reader: RowReader,
  existing: Dataset | undefined,
  { unit }: ImportOptions,
): Omit<Profile, 'size' | 'highestId' | 'wrapped'> {
  const { key } = reader.keys.spelling;
  const { tz, dateOrder, dateOnly, epochUnit } = (reader.time?.plan ?? reader.plan).spelling;
  const { form, columns, isAsWritten, isGeographic } = reader.plan;
  const { names, isNamed, positions } = reader.table;
  return {
    key,
    tz,
    dateOrder,
    dateOnly,
    unit,
    epochUnit,
    form,
    isAsWritten,
    format: existing ? 'jsonl' : reader.format,
    keyColumns: isNamed && !positions ? columns.map((column) => names[column]) : [],
    timeColumns: reader.time?.plan.columns.flatMap((column) => (isNamed ? names[column] : [])),
    idColumn: reader.isOwnNumbering ? undefined : names[reader.idColumn ?? -1],
    groupColumn: names[reader.groupColumn ?? -1],
    geographic: isGeographic,
  };
}
