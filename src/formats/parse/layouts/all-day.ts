// Calendars mark the events that last whole days with a flag, and leave their times blank or at midnight.
import { counted, type Note, option, say } from '../../advice.js';
import { clockIn, dayIn, spell } from '../keys/dates.js';
import { type AnyKey, isClock } from '../keys/spelling.js';
import { nameOf, SAMPLE_ROWS, simplify, type Table } from '../tables/table.js';
import { type Cursor, step } from './layout.js';
import { type End, textAt } from './times.js';

const FLAG_NAME = /^(is)?((all|full|whole)day(event)?|ganzt(ä|ae)gig(esereignis)?)$/;
const YES = /^(true|t|yes|y|x|on|-?1|wahr|ja|ein)$/i;
const ONE_DAY = { days: 1, ms: 0 };

/** Reads the rows that are flagged as lasting all day. */
export class AllDayReader {
  readonly #flag: number;
  /** Whether an end without a time is the event's last day. Otherwise it is the day after, as in iCalendar. */
  readonly #endsOnLastDay: boolean;
  #count = 0;

  constructor(
    private readonly table: Table,
    private readonly start: End,
    private readonly end: End,
    closed: boolean | undefined,
  ) {
    this.#flag = table.names.findIndex((name) => FLAG_NAME.test(simplify(name)));
    const [from, to] = [start.day ?? start.column, end.day ?? end.column];
    const endsOnItsStart = ({ cells }: { cells: string[] }): boolean =>
      YES.test(cells[this.#flag] ?? '') && cells[from] === cells[to];
    this.#endsOnLastDay =
      closed ??
      (this.#flag >= 0 && (end.day !== undefined || table.rows.peek(SAMPLE_ROWS).some(endsOnItsStart)));
  }

  /** Returns undefined for a row that is not flagged, or whose times have offsets and already span the days. */
  read(cursor: Cursor): AnyKey[] | undefined {
    const { keys } = cursor;
    if (this.#flag < 0 || keys.spelling.key !== 'date' || !YES.test(cursor.text(this.#flag)))
      return undefined;
    const beginText = withoutLocalTime(textAt(cursor, this.start, true));
    const begin = keys.begin(beginText);
    if (!(begin instanceof Date)) return undefined;
    let end = keys.dates.add(begin, ONE_DAY, beginText);
    const hasOwnDay = this.start.day === undefined || this.end.day !== undefined;
    const endText = hasOwnDay ? textAt(cursor, this.end, true) : '';
    if (!keys.isOpen(endText) && !isClock(endText)) {
      const written = keys.begin(withoutLocalTime(endText));
      const clock = clockIn(endText);
      if (!(written instanceof Date) || written < begin || (written > begin && clock?.zone)) return undefined;
      const isLastDay = clock ? dayIn(endText) === undefined : this.#endsOnLastDay;
      if (written > begin) end = isLastDay ? keys.dates.add(written, ONE_DAY, endText) : written;
    }
    this.#count++;
    return [begin, keys.spelling.closed ? step(end, -1) : end];
  }

  note(): Note {
    if (this.#count === 0) return undefined;
    const rule = this.#endsOnLastDay
      ? say`include their end day; ${option('closed', false)} excludes it`
      : say`exclude their end day; ${option('closed')} includes it`;
    return say`The column ${nameOf(this.table, this.#flag)} marks ${counted(this.#count, 'row')} as whole days. Those without times that last several days ${rule}.`;
  }
}

/** A time with an offset is kept, because it may be midnight somewhere else. */
function withoutLocalTime(text: string): string {
  return clockIn(text)?.zone === '' ? (spell(text)?.date ?? text) : text;
}
