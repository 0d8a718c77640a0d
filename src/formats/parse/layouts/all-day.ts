// Calendars mark the events that last whole days with a flag, and leave their times blank or at midnight.
import { counted, type Note, option, say } from '../../advice.js';
import { clockIn } from '../keys/dates.js';
import type { AnyKey } from '../keys/spelling.js';
import { nameOf, SAMPLE_ROWS, simplify, type Table } from '../tables/table.js';
import { type Cursor, step } from './layout.js';
import { type End, textAt } from './times.js';

const FLAG_NAME = /^(is)?((all|full|whole)day(event)?|ganzt(ä|ae)gig(esereignis)?)$/;
const YES = /^(true|t|yes|y|x|on|-?1|wahr|ja|ein)$/i;

/** Reads the rows that are flagged as lasting all day. */
export class AllDayReader {
  readonly #flag: number;
  /** Whether the end names the event's last day. Otherwise it names the day after, as in iCalendar. */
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

  /** Returns undefined for a row that is not flagged, or whose own times already span more than an instant. */
  read(cursor: Cursor): AnyKey[] | undefined {
    const { keys } = cursor;
    if (this.#flag < 0 || keys.spelling.key !== 'date' || !YES.test(cursor.text(this.#flag)))
      return undefined;
    const beginText = textAt(cursor, this.start, true);
    const begin = keys.begin(beginText);
    if (!(begin instanceof Date)) return undefined;
    let end = keys.dates.add(begin, { days: 1, ms: 0 }, beginText);
    if (this.start.day !== undefined && this.end.day === undefined) {
      const time = cursor.text(this.end.column);
      if (time !== '' && time !== cursor.text(this.start.column)) return undefined;
    } else {
      const endText = textAt(cursor, this.end, true);
      const written = keys.isOpen(endText) ? begin : keys.begin(endText);
      if (!(written instanceof Date) || written < begin || (written > begin && clockIn(endText)))
        return undefined;
      if (written > begin)
        end = this.#endsOnLastDay ? keys.dates.add(written, { days: 1, ms: 0 }, endText) : written;
    }
    this.#count++;
    return [begin, keys.spelling.closed ? step(end, -1) : end];
  }

  note(): Note {
    if (this.#count === 0) return undefined;
    const rule = this.#endsOnLastDay
      ? say`include their end day; ${option('closed', false)} excludes it`
      : say`exclude their end day; ${option('closed')} includes it`;
    return say`The column ${nameOf(this.table, this.#flag)} marks ${counted(this.#count, 'row')} as whole days. Those of several days ${rule}.`;
  }
}
