import { show } from '../../../errors.js';
import { type Note, option, say, type Words } from '../../advice.js';
import { InputError } from '../../faults.js';
import { holdsGeometries } from '../geo/geometry-column.js';
import { looksLikeDegrees } from '../keys/degrees.js';
import { splitRange } from '../keys/ranges.js';
import { isClock, kindOf, looksLikeGeometry } from '../keys/spelling.js';
import {
  type Form,
  givenKeys,
  holds,
  indexOfColumn,
  listColumns,
  requireColumn,
  SAMPLE_ROWS,
  type Table,
  type Wanted,
} from '../tables/table.js';
import { holdsRanges } from './intervals.js';
import { type Choice, coordinatesOf, keysByName } from './names.js';
import { holdsAddresses, holdsMasks, sizeBeside } from './networks.js';
import { clockBeside, dayColumns, holdsClocks } from './times.js';

/** The names that GDAL, PostGIS and GeoPandas give a geometry column. */
const GEOMETRY_NAME = /^(wkt|wkb|geometry|geom|the_geom|wkb_geometry|geog)$/i;

/** Ways to recognize key columns by their values, whatever their names. Each returns undefined unless it is sure. */
const BY_VALUE: ((
  table: Table,
  where: (test: (column: number) => boolean) => number[],
  wanted: Wanted,
) => Choice | undefined)[] = [
  function ranges(table, where) {
    const isNamed = (column: number): boolean =>
      /range|during|period|interval|span/i.test(table.names[column]);
    const columns = where(
      (column) =>
        holdsRanges(table, column) &&
        (isNamed(column) || table.values[column].some((text) => splitRange(text)?.isCertain)),
    );
    return columns.length === 1 ? { form: 'key', columns } : undefined;
  },
  function addresses(table, where) {
    const all = where((column) => holdsAddresses(table, column));
    if (all.length === 2 && !table.isNamed) return { form: 'ends', columns: all };
    const blocks = all.filter((column) => holds(table, column, (text) => /[/*-]/.test(text)));
    const [mask] = where((column) => holdsMasks(table, column));
    const columns =
      blocks.length > 0 ? blocks : mask === undefined ? all : all.filter((column) => column < mask).slice(-1);
    const areAlternatives = table.rows
      .peek(SAMPLE_ROWS)
      .every(({ cells }) => columns.filter((column) => cells[column]).length < 2);
    return columns.length > 0 && columns.length < 3 && areAlternatives ? { form: 'key', columns } : undefined;
  },
  function clocks(table, where) {
    const columns = where(
      (column) => holds(table, column, isClock) && !/dur|break|pause|total|hours/i.test(table.names[column]),
    );
    return columns.length === 2 && dayColumns(table).length > 0 ? { form: 'ends', columns } : undefined;
  },
  function unnamed(table, where, { coordinates, isQuery }) {
    if (table.isNamed && !(isQuery && table.names.length === 1)) return undefined;
    const holding = (kind: string): number[] =>
      where((column) => holds(table, column, (text) => kindOf(text) === kind));
    const numbers = holding('number');
    if (coordinates === 4)
      return [2, 4].includes(numbers.length)
        ? { form: numbers.length === 2 ? 'point' : 'box', columns: numbers }
        : undefined;
    const columns = [holding('ip'), holding('date'), numbers].find(({ length }) => length > 0) ?? [];
    if (columns.length === 1 && isQuery) return { form: 'key', columns };
    return columns.length === 2 && (coordinates || !isMostlyAbove(table, columns[0], columns[1]))
      ? { form: 'ends', columns }
      : undefined;
  },
];

/** The columns that may hold the coordinates, likeliest first. If the options name them, only those. */
export function findKeys(table: Table, wanted: Wanted): Choice[] {
  const given = givenKeys(wanted)?.map((column) => indexOfColumn(table.names, column));
  if (given)
    return given.includes(-1) ? [] : [completed(table, { form: givenForm(wanted), columns: given }, true)];
  if (table.isDelegation) return [{ form: 'length', columns: [3, 4] }];
  const named = table.isNamed ? keysByName(table.names, wanted) : [];
  // Columns "from" and "to" may hold cities, beside others that hold the keys.
  const holdsKeys = ({ form, columns: [column] }: Choice): boolean =>
    table.values[column].some(
      (text) => kindOf(text) ?? (coordinatesOf(form) === 4 && looksLikeDegrees(text)),
    ) && !(form === 'key' && holdsMasks(table, column));
  const isPlain = (choice: Choice): boolean => !choice.isFallback && holdsKeys(choice);
  const usable = named.filter(
    (choice) =>
      holdsKeys(choice) || (coordinatesOf(choice.form) === 2 && holdsClocks(table, choice.columns[0])),
  );
  // A size that is mostly blank or words does not make a point a box.
  const fitting = usable.filter(
    ({ form, columns }) =>
      !['corner', 'centre'].includes(form) ||
      columns.every(
        (column) =>
          table.values[column].length === table.values[columns[0]].length && holds(table, column, kindOf),
      ),
  );
  const found = [...fitting.filter(isPlain), ...fitting.filter((choice) => !isPlain(choice))];
  // On a map the top is above the bottom, and on a screen below it.
  const upright = found.find(
    ({ form, columns }) =>
      form === 'box' &&
      columns.every((column) => found[0].columns.includes(column)) &&
      !isMostlyAbove(table, columns[1], columns[3]),
  );
  if (upright) found.unshift(upright);
  const where = (test: (column: number) => boolean): number[] => [...table.names.keys()].filter(test);
  for (const recognise of found.length > 0 ? [] : BY_VALUE) {
    const choice = recognise(table, where, wanted);
    if (choice && coordinatesOf(choice.form) === (wanted.coordinates ?? coordinatesOf(choice.form)))
      return [completed(table, choice, false)];
  }
  // Columns with the usual names and no keys in them are taken too, so that the first row says what is wrong.
  if (found.length === 0)
    return named
      .filter(({ isFallback }) => !isFallback || wanted.isQuery || table.rows.peek(1).length === 0)
      .slice(0, 1);
  return [completed(table, found[0], found[0].isEarlier === true && !wanted.isQuery), ...found.slice(1)];
}

/** The likeliest columns, and a note on others that might be meant. */
export function chooseKeys(table: Table, wanted: Wanted): Choice & { note: Note } {
  const [choice, ...others] = findKeys(table, wanted);
  if (choice) {
    const other = others.find(
      ({ columns, form }) =>
        form !== 'length' &&
        !columns.some((column) => choice.columns.includes(column)) &&
        clockBeside(table, columns[0]) !== choice.columns[0],
    );
    const options = other && !wanted.earlier && optionsFor(table, other);
    return { ...choice, note: options && say`Other columns could be the key: ${options}.` };
  }
  for (const column of givenKeys(wanted) ?? []) requireColumn(table, column);
  const line = say`${option('begin')} and ${option('end')}`;
  const plane = say`${option('box')} or ${option('point')}`;
  const options = { 2: line, 4: plane }[wanted.coordinates ?? 0] ?? say`${line}, ${plane}`;
  throw new InputError(
    { file: table.file },
    say`It is not clear which columns hold the coordinates. Name them with ${options}. ${listColumns(table)}`,
  );
}

/** Adds the other columns of the key: the size beside an address and, unless `isNamed`, the times beside days. */
function completed(table: Table, choice: Choice, isNamed: boolean): Choice {
  const { form, columns } = choice;
  if (!holds(table, columns[0], (text) => kindOf(text) === 'number') && holdsAddresses(table, columns[0])) {
    const size = form === 'key' && columns.length === 1 ? sizeBeside(table, columns[0]) : undefined;
    if (size !== undefined) return { form: 'length', columns: [columns[0], size] };
    if (form === 'ends' && holdsMasks(table, columns[1])) return { form: 'length', columns };
  }
  if (isNamed || form === 'position' || coordinatesOf(form) === 4) return choice;
  const [start, end] = columns.map((column, i) =>
    form === 'length' && i === 1 ? column : clockBeside(table, column),
  );
  if (start === undefined || (form === 'ends' && end === undefined)) return choice;
  return { form, columns: form === 'key' ? [start] : [start, end as number] };
}

function givenForm({ box, point, end, length }: Wanted): Form {
  return box ? 'box' : point ? 'point' : end !== undefined ? 'ends' : length !== undefined ? 'length' : 'key';
}

/** The options that would make this choice. */
function optionsFor({ names }: Table, { form, columns }: Choice): Words | undefined {
  const [a, b] = columns.map((column) => names[column]);
  if (form === 'key' || form === 'position') return say`${option('begin', a)}`;
  if (form === 'ends') return say`${option('begin', a)} ${option('end', b)}`;
  return form === 'box' || form === 'point'
    ? say`${option(form, columns.map((column) => names[column]).join())}`
    : undefined;
}

function isMostlyAbove(table: Table, a: number, b: number): boolean {
  const sample = table.rows.peek(SAMPLE_ROWS);
  return (
    sample.filter(({ cells }) => Number(cells[a]) > Number(cells[b] || Infinity)).length * 2 > sample.length
  );
}

/** The columns that make each row a feature: the one that `geometry` names, or those of a table without other keys. */
export function findGeometry(table: Table, wanted: Wanted): number[] {
  if (wanted.geometry !== undefined) return [requireColumn(table, wanted.geometry)];
  const isImplied =
    !givenKeys(wanted) && wanted.coordinates !== 2 && (wanted.isForFeatures || !hasOtherKeys(table, wanted));
  return isImplied ? geometryColumns(table) : [];
}

/** For a table that was read by other columns, says that it has geometries too. */
export function unusedGeometryNotes(table: Table): Words[] {
  return geometryColumns(table)
    .slice(0, 1)
    .map((column) => table.names[column])
    .map(
      (name) =>
        say`Column ${show(name)} holds geometries; ${option('geometry', name)} would store those instead.`,
    );
}

/** Columns "from" and "to" may hold the names of towns, beside the road between them. */
function hasOtherKeys({ names, values }: Table, wanted: Wanted): boolean {
  return keysByName(names, wanted).some(
    ({ columns, isFallback }) => !isFallback && values[columns[0]].some(kindOf),
  );
}

/** Columns with a usual name come first. */
function geometryColumns(table: Table): number[] {
  const isUsual = (column: number): boolean => GEOMETRY_NAME.test(table.names[column]);
  return [...table.names.keys()]
    .filter((column) => isUsual(column) || table.values[column].some(mayBeGeometry))
    .filter((column) => holdsGeometries(table, column, isUsual(column)))
    .sort((a, b) => Number(isUsual(b)) - Number(isUsual(a)));
}

/** A quick test of a cell's text, so that a wide table is not searched row by row for each column. */
function mayBeGeometry(text: string): boolean {
  return looksLikeGeometry(text) || text.startsWith('{') || text === show({});
}
