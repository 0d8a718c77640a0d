// A workbook stores a date or a time as a number of days. Only the cell's number format shows that it is one.

/** What a number format displays. A number is the least count of digits, for codes such as 00501. */
export type Display = 'date' | 'datetime' | 'time' | 'elapsed' | number | undefined;

const DAY = 86_400_000;
/** Excel counts a 29 February 1900 that did not exist, so its later days are counted from here. */
const EPOCH_1900 = Date.UTC(1899, 11, 30);
const EPOCH_1904 = Date.UTC(1904, 0, 1);
const END_OF_DATES = Date.UTC(10_000, 0, 1);

/** The formats that workbooks use by number, without defining them. Those from 27 on vary with the language. */
export function builtInDisplay(id: number): Display {
  const within = (first: number, last: number): boolean => id >= first && id <= last;
  if (id === 22 || id === 77) return 'datetime';
  if (id === 46 || id === 79) return 'elapsed';
  if (within(18, 21) || within(32, 35) || within(45, 47) || within(75, 80) || within(55, 56)) return 'time';
  return within(14, 17) || within(27, 36) || within(50, 58) || within(71, 81) ? 'date' : undefined;
}

/** Reads a format code such as `dd/mm/yyyy hh:mm`. */
export function displayOf(code: string): Display {
  // Quoted and escaped characters are displayed as they are. Brackets hold colours, conditions and languages.
  const [fields] = code
    .slice(0, 256)
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '')
    .split(';');
  if (/^0{2,20}$/.test(code)) return code.length;
  if (/\[[hms]+\]/i.test(fields)) return 'elapsed';
  const hasTime = /[hs]/i.test(fields);
  if (/[dy]/i.test(fields)) return hasTime ? 'datetime' : 'date';
  return hasTime ? 'time' : /m/i.test(fields) ? 'date' : undefined;
}

/** Writes a number of days as in ISO 8601. It keeps the whole value, even where the format hides a part of it. */
export function dateText(days: number, display: Display, is1904: boolean): string | undefined {
  const time = Math.round(days * DAY);
  // A time of day may run past midnight, as 25:30 does in a timetable.
  const clockEnd = display === 'time' ? 2 * DAY : is1904 ? 0 : DAY;
  if (display === 'elapsed' || (time >= 0 && time < clockEnd)) return clockText(time);
  const day = Math.floor(time / DAY);
  const start = (is1904 ? EPOCH_1904 : EPOCH_1900 + (day > 0 && day < 60 ? DAY : 0)) + day * DAY;
  if (!(start < END_OF_DATES && start > Date.UTC(100, 0, 1))) return undefined;
  const date = day === 60 && !is1904 ? '1900-02-29' : new Date(start).toISOString().slice(0, 10);
  return time === day * DAY && display !== 'datetime' ? date : `${date} ${clockText(time - day * DAY)}`;
}

/** The number of days of a cell that is stored as ISO text, which strict workbooks do. NaN if it has an offset. */
export function daysOf(iso: string, is1904: boolean): number {
  if (/^T?\d\d:/.test(iso)) return Date.parse(`1970-01-01T${iso.replace(/^T|Z$/g, '')}Z`) / DAY;
  const time = /^\d{4}-\d\d-\d\d(T[\d:.]+)?Z?$/.test(iso) ? Date.parse(`${iso.replace('Z', '')}Z`) : NaN;
  const days = (time - (is1904 ? EPOCH_1904 : EPOCH_1900)) / DAY;
  return !is1904 && days >= 1 && days < 61 ? days - 1 : days;
}

function clockText(milliseconds: number): string {
  const size = Math.abs(milliseconds);
  const hours = String(Math.floor(size / 3_600_000)).padStart(2, '0');
  const rest = new Date(size % 3_600_000).toISOString().slice(13, -1).replace('.000', '');
  return `${milliseconds < 0 ? '-' : ''}${hours}${rest}`;
}
