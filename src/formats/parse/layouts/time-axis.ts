// The time of a point or a box, which becomes the third axis of a box set.
import { show } from '../../../errors.js';
import { option, say } from '../../advice.js';
import type { Dataset } from '../../dataset/dataset.js';
import { InputError } from '../../faults.js';
import type { ImportOptions, ReadOptions } from '../../options.js';
import { type Column, indexOfName, type Table } from '../tables/table.js';
import { type Plan, planFor } from './plan.js';

/** What an export calls the ends of the time axis. */
const EXPORTED = ['time1', 'time2'];

/** With `time: false`, no column is read as a time. */
export type TimedOptions = ReadOptions & { time?: ImportOptions['time'] | false };

/** Returns the one or two columns of each row's time, or undefined if the rows have none. */
export function timeColumnsOf(
  table: Table,
  { time }: TimedOptions,
  target: Dataset | undefined,
  isQuery: boolean,
): Column[] | undefined {
  if (time === false) return undefined;
  const axes = target?.furtherAxes?.length ?? 0;
  if (target && time !== undefined && axes === 0)
    throw new InputError(table, say`Index ${show(target.name)} has no time axis. Drop ${option('time')}.`);
  if (time !== undefined) return [time].flat();
  if (isQuery || (target && axes === 0)) return undefined;
  if (table.isExport && table.names.slice(5, 7).join() === EXPORTED.join()) return EXPORTED;
  if (!target) return undefined;
  const earlier = target.profile?.timeColumns ?? [];
  if (earlier.length > 0 && earlier.every((name) => indexOfName(table.names, name) >= 0)) return earlier;
  throw new InputError(
    table,
    say`Index ${show(target.name)} has a time axis. Name its column with ${option('time')}.`,
  );
}

/** Plans the time as an interval would be planned, with the bounds of the places beside it. */
export function timePlanFor(
  table: Table,
  [begin, end]: Column[],
  { key, unit, tz, dateOrder, decimal }: ReadOptions,
  { closed, isQuery }: { closed: boolean; isQuery: boolean },
  target: Dataset | undefined,
): Plan {
  const keys = target?.furtherAxes?.[0].keys;
  const settings = {
    begin,
    end,
    key: key ?? (unit && 'date'),
    unit,
    tz,
    dateOrder,
    decimal,
    closed,
    isQuery,
  };
  const plan = planFor(table, { ...settings, coordinates: 2 }, target && keys && { ...target, keys });
  const found = plan.spelling.key;
  if (found !== 'date' && found !== 'number')
    throw new InputError(
      table,
      say`A time is a date or a number, not a key of the type ${found}. For time since 1970, name its ${option('unit')}.`,
    );
  plan.notes.push(
    found === 'number' &&
      !target &&
      say`The times are plain numbers. If they count from 1970, ${option('unit', 's')} or ${option('unit', 'ms')} makes them dates.`,
  );
  return plan;
}
