import { show } from '../../../errors.js';
import { isJsonObject, type Json } from '../../../util/json.js';
import { type Note, option, say } from '../../advice.js';
import { InputError } from '../../faults.js';
import { findGeometry, findKeys } from '../layouts/find.js';
import { Lookahead } from '../lookahead.js';
import { firstJsonLine, jsonLines, type JsonRecord, jsonValues } from '../text/json-values.js';
import { MAX_ROW_LENGTH, type TextInput } from '../text/text-input.js';
import {
  checkWidth,
  type DataReader,
  givenKeys,
  holds,
  isExportHeader,
  memberAt,
  type Row,
  rowStream,
  SAMPLE_ROWS,
  type Table,
  type Wanted,
} from './table.js';

/** An object with more lists than this is a dictionary, and not an envelope around rows. */
const MOST_LISTS = 200;
/** How many members of the object around a list its rows inherit. */
const MOST_INHERITED = 20;
const MOST_NESTED = 200;
/** How deep nested members are looked for. */
const MOST_LEVELS = 3;
const LONGEST_PATH = 200;
const ZONE_MEMBER = /^time_?zone$/i;
const ENTRY_MEMBERS = 'id begin end x1 y1 x2 y2 west south east north time1 time2 group data'.split(' ');

/** JSON Lines, one array of objects, or a list inside one object. The members of the first rows are the columns. */
export function jsonTable(input: TextInput, wanted: Wanted): Table {
  return withNestedKeys(chooseRows(input, wanted), wanted);
}

/** A table of JSON objects. Members of nested objects can be added to it as columns, such as `period.start`. */
interface JsonTable extends Table {
  addNested(isWanted: (path: string) => boolean): void;
}

/** Adds the nested members that options name, or all of them if the top level has no keys. */
function withNestedKeys(table: JsonTable, wanted: Wanted): JsonTable {
  const named = [...(givenKeys(wanted) ?? []), wanted.id, wanted.group, ...(wanted.labels ?? [])];
  table.addNested((path) => named.includes(path) || /^[^.]+\.time_?zone$/i.test(path));
  const [choice] = findKeys(table, wanted);
  const hasKeys = choice && !holds(table, choice.columns[0], (text) => text === show({}));
  if (!hasKeys && findGeometry(table, wanted).length === 0) table.addNested(() => true);
  return table;
}

function chooseRows(input: TextInput, wanted: Wanted): JsonTable {
  const { file } = input;
  const first = firstJsonLine(input);
  const spansLines = /^\[|[{[,]$/.test(first);
  const records = new Lookahead(
    (spansLines ? jsonValues : jsonLines)(input, MAX_ROW_LENGTH),
    ({ length }) => length,
  );
  const [only, second] = records.peek(2);
  const notes: Note[] = [];
  const whole = tableOf(file, records, notes);
  const lists =
    !second && !first.startsWith('[') && isJsonObject(only?.value)
      ? listsIn(only.value)
      : new Map<string, unknown[]>();
  const listed = (names: string[]): string => names.slice(0, 40).map(show).join(', ');
  const tableIn = (layer: string): JsonTable => {
    const items = (lists.get(layer) ?? []).map((value, i) => ({ line: i + 1, length: 0, value }));
    return { ...tableOf(file, items, notes), layer, title: `the list ${show(layer)} in JSON` };
  };
  if (wanted.layer !== undefined) {
    if (lists.has(wanted.layer)) return tableIn(wanted.layer);
    throw new InputError(
      input,
      `There is no list ${show(wanted.layer)}. It has ${listed([...lists.keys()]) || 'none'}.`,
    );
  }
  if (lists.size === 0 || lists.size > MOST_LISTS || whole.isExport) return whole;
  const usable = [...lists.keys()].filter((layer) => findKeys(tableIn(layer), wanted).length > 0);
  if (findKeys(whole, wanted).length > 0) {
    notes.push(
      usable.length > 0 &&
        say`The object is one row; ${option('layer', usable[0])} would read the rows inside it.`,
    );
    return whole;
  }
  const hasNestedKeys = (layer: string): boolean =>
    findKeys(withNestedKeys(tableIn(layer), wanted), wanted).length > 0;
  if (usable.length === 0) usable.push(...[...lists.keys()].filter(hasNestedKeys));
  // Lists of plain values that hold no keys, such as tags, belong to the object as a row.
  const choices =
    usable.length > 0 ? usable : [...lists.keys()].filter((layer) => tableIn(layer).names.length > 1);
  if (choices.length === 0) return whole;
  if (choices.length === 1) return tableIn(choices[0]);
  throw new InputError(
    input,
    say`It has several lists of rows. Choose one with ${option('layer')}: ${listed(choices)}.`,
  );
}

/**
 * The lists in an object, by their paths, such as `result.prefixes`. Lists inside the items of a list are joined,
 * and their rows inherit the plain members of those items. Other rows inherit only the top object's time zone.
 * A plain value is a row of one column.
 */
function listsIn(top: object): Map<string, unknown[]> {
  const lists = new Map<string, unknown[]>();
  const zone = Object.entries(top).filter(
    ([name, value]) => ZONE_MEMBER.test(name) && typeof value === 'string',
  );
  const visit = (object: object, path: string, outer?: [string, unknown][]): void => {
    const members = Object.entries(object);
    const plain =
      outer &&
      [...outer, ...members.filter(([, value]) => typeof value !== 'object')].slice(0, MOST_INHERITED);
    for (const [name, value] of members) {
      if (path.length + name.length > LONGEST_PATH) continue;
      if (isJsonObject(value)) visit(value, `${path}${name}.`, plain);
      if (!Array.isArray(value) || value.length === 0) continue;
      const rows = lists.get(path + name) ?? [];
      lists.set(path + name, rows);
      for (const item of value) {
        rows.push({
          ...Object.fromEntries(plain ?? zone),
          ...(isJsonObject(item) ? item : { [name]: item }),
        });
        if (isJsonObject(item)) visit(item, `${path}${name}.`, plain ?? []);
      }
    }
  };
  visit(top, '');
  return lists;
}

function tableOf(file: string, records: Iterable<JsonRecord>, notes: Note[]): JsonTable {
  const columnOf = new Map<string, number>();
  const nested: string[] = [];
  const cellsOf = (record: Record<string, unknown> = {}): string[] => {
    const cells: string[] = [];
    for (const name of Object.keys(record)) {
      const column = columnOf.get(name);
      const value = record[name] ?? '';
      if (column !== undefined) cells[column] = cellOf(value);
    }
    for (const path of nested) cells[columnOf.get(path) as number] = cellOf(memberAt(record, path) ?? '');
    return cells;
  };
  function* allRows(): Generator<Row> {
    for (const { line, length, value, fault } of records) {
      if (isJsonObject(value)) yield { line, length, cells: cellsOf(value), record: value };
      else
        yield {
          line,
          length,
          cells: [],
          fault: fault ?? new InputError({ file, line }, `A row must be a JSON object, not ${show(value)}.`),
        };
    }
  }
  const rows = rowStream(allRows());
  const sample = rows.peek(SAMPLE_ROWS);
  let names = [...new Set(sample.flatMap(({ record }) => Object.keys(record ?? {})))];
  if (names.length === 0 && sample[0]?.fault) throw sample[0].fault;
  checkWidth(names.length, file);
  const isEntry = (members: string[]): boolean => members.every((name) => ENTRY_MEMBERS.includes(name));
  const isExport = isExportHeader(names) && isEntry(names);
  // An export leaves these out of the entries that lack them, which may be all the first ones.
  if (isExport) names = [...new Set([...names, 'group', 'data'])];
  const values: string[][] = [];
  const fillSample = (): void => {
    names.forEach((name, column) => {
      columnOf.set(name, column);
      values[column] = [];
    });
    for (const row of sample) {
      row.cells = cellsOf(row.record);
      for (const [column, text] of Object.entries(row.cells))
        if (text !== '') values[Number(column)].push(text);
    }
  };
  fillSample();
  const addNested = (isWanted: (path: string) => boolean): void => {
    const paths = new Set(sample.flatMap(({ record = {} }) => nestedPaths(record)));
    const added = [...paths].filter((path) => !columnOf.has(path) && isWanted(path)).slice(0, MOST_NESTED);
    nested.push(...added);
    names.push(...added);
    if (added.length > 0) fillSample();
  };

  const dataReader = (columns: number[]): DataReader => {
    const used = new Set(names);
    for (const column of columns) used.delete(names[column]);
    return ({ record = {} }: Row): Json | undefined => {
      if (isExport && used.has('id') && isEntry(Object.keys(record))) return record.data as Json | undefined;
      const rest = Object.entries(record).flatMap(([name, value]): [string, unknown][] => {
        if (isExport && name === 'data' && isJsonObject(value) && !('id' in value))
          return Object.entries(value);
        return used.has(name) ? [] : [[name, value]];
      });
      return rest.length > 0 ? (Object.fromEntries(rest) as Json) : undefined;
    };
  };
  return {
    file,
    title: 'JSON Lines',
    names,
    isNamed: true,
    isExport,
    rows,
    values,
    dataReader,
    addNested,
    notes: () => notes,
  };
}

/** Calendars wrap a time in an object, as in `{ "dateTime": …, "timeZone": … }`, and MongoDB as `{ "$date": … }`. */
function cellOf(value: unknown): string {
  if (typeof value !== 'object') return String(value);
  const members = Object.entries(value ?? {}).filter(
    ([name, each]) => each !== null && !ZONE_MEMBER.test(name),
  );
  const [name, time] = members[0] ?? [];
  return members.length === 1 && /^(\$?date|date_?time)$/i.test(name) && typeof time === 'string'
    ? time
    : show(value);
}

/** The paths of the plain members inside the objects of a row. */
function nestedPaths(object: object, prefix = '', levels = MOST_LEVELS): string[] {
  return Object.entries(object).flatMap(([name, value]) => {
    if (name.includes('.')) return [];
    if (isJsonObject(value)) return levels > 0 ? nestedPaths(value, `${prefix}${name}.`, levels - 1) : [];
    return prefix === '' || Array.isArray(value) ? [] : prefix + name;
  });
}
