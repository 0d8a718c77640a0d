import { expect, test } from 'vitest';
import { importFile, type ReadOptions } from 'spanlite/formats';
import { expectError, testStore } from '../../support/stores.js';
import { fileOf, keysOf, notesOf, read } from '../files.js';

const at = (...times: string[]) => times.map((time) => new Date(`2026-${time}Z`).toISOString());

test.each<[string, ReadOptions?]>([
  ['Start date,Start time,End date,End time,Duration\n2026-03-02,09:00:00,2026-03-02,10:30:00,01:30:00'],
  ['startDate,endDate,startTime,endTime\n3/2/2026,3/2/2026,9:00 AM,10:30 AM', { dateOrder: 'mdy' }],
  ['Startdatum;Startzeit;Enddatum;Endzeit\n02.03.2026;09:00;02.03.2026;10:30', { dateOrder: 'dmy' }],
  ['from_date,from_time,to_date,to_time\n20260302,0900,20260302,1030'],
  ['start_date,start_time,end_date,end_time\n2026-03-02 00:00:00,09:00,,10:30'],
  ['Start Date,Start Time,End Time\n2026-03-02,9am,10:30am'],
  ['Date,Start,End\n2026-03-02,09:00,10:30'],
  ['Date,Start,End\n46083,09:00,10:30'],
  ['Date,From,To\n2026-03-02,0900,1030'],
  ['Work day,Clock In,Clock Out,Break\n2 Mar 2026,9:00,10:30,0:15'],
  ['Datum;Von;Bis\n02.03.2026;09.00;10.30', { dateOrder: 'dmy' }],
  ['jour,ouverture,fermeture\n2026-03-02,09:00,10:30'],
  ['2026-03-02,09:00,10:30,gate'],
  ['2026-03-02,09:00,2026-03-02,10:30'],
  ['day,a,b,c\n2026-03-02,08:00,9h00,10h30', { begin: 'b', end: 'c' }],
  ['start,end\n2026-03-02 09:00,10:30'],
  ['date,hours\n2026-03-02,09:00-10:30'],
  ['date,time,duration\n2026-03-02,09:00,1:30'],
  ['Start date,Start time,Duration (h)\n2026-03-02,09:00,1.5'],
  ['started_at,durationMs\n2026-03-02T09:00:00Z,5400000'],
  ['start;Dauer (Std)\n2026-03-02 09:00;1,5'],
  ['timestamp,call_duration_seconds\n2026-03-02 09:00,5400'],
  ['start,minutes\n2026-03-02 09:00,90'],
  ['start,length\n2026-03-02 09:00,90:00', { unit: 'min' }],
  ['a,b\n2026-03-02 09:00,90', { begin: 'a', length: 'b', unit: 'min' }],
  ...['PT1H30M', '1h 30m', '90 min', '1.5 hours', '0 days 01:30:00', '0.01:30:00'].map((length): [string] => [
    `start,duration\n2026-03-02 09:00,${length}`,
  ]),
  ['start,duration_minutes\n46083.375,90', { key: 'date' }],
  ['start,end\n1772442000,1772447400.0', { key: 'date', unit: 's' }],
  ['start,end\n1772442000000,1772447400000', { key: 'date', unit: 'ms' }],
  ['start,duration_ms\n1772442000,5400000', { key: 'date', unit: 's' }],
  ['during\n"[""2026-03-02 10:00:00+01"",""2026-03-02 10:30:00+00"")"'],
  ['blue\t["2026-03-02 09:00:00","2026-03-02 10:30:00")'],
  ['slot\n2026-03-02T09:00Z/2026-03-02T10:30Z'],
  ['slot\n2026-03-02T09:00Z/PT90M'],
  ['slot\n2026-03-02T10:00+01:00/11:30'],
  ['slot\n2026-03-02T04:00-05:00/2026-03-02T05:30'],
  ['slot\n2026-03-02 09:00-10:30'],
  ['slot\n2 Mar 2026 9am-10:30am'],
  ['slot\n"March 2, 2026 1 - 2:30 PM +04:00"'],
  ['slot\n2026-03-02 10:00 - 11:30 +01:00'],
  ['date,time\n2026-03-02,11:00 - 12:30 PM', { tz: '+02:00' }],
  ['date,time\n2026-03-02,1-2:30pm', { tz: '+04:00' }],
  ['date,start,end\n2026-03-02,1:00 PM,2:30', { tz: '+04:00' }],
  ['start,end\n2026-03-02T10:00+01:00,11:30'],
  ['date,start,end\n2026-03-01,33:00,34:30'],
  ['start,end\nMon Mar  2 09:00:00 2026,Mon Mar 02 10:30:00 UTC 2026'],
  ['start,end\nMon Mar 2 10:00:00 2026 +0100,2026-03-02 11:30:00 +0100 CET'],
  ['start,end\n2026-03-02 18:00 Asia/Tokyo,2026-03-02T11:30[Europe/Paris]'],
  ['start,end,Time Zone\n2026-03-02 18:00,2026-03-02T10:30Z,Asia/Tokyo', { tz: 'Europe/Paris' }],
  ['start,end,timezone\n2026-03-02 10:00,2026-03-02 11:30,Romance Standard Time', { tz: 'Europe/Paris' }],
  ['start_utc,end_utc,tz\n2026-03-02 09:00,2026-03-02 10:30,Asia/Tokyo'],
  [
    'starts_at,ends_at,endTimeZone,startTimeZone\n2026-03-02 18:00,2026-03-02 05:30,America/Toronto,Asia/Tokyo',
  ],
  ['date,time,duration,utc_offset\n2026-03-02,04:00,1:30,-5'],
  ['start,end,origin_tz,destination_tz\n2026-03-02 18:00,2026-03-02 05:30,Asia/Tokyo,America/Toronto'],
  [
    '{"timeZone":"Asia/Tokyo","items":[{"start":{"local":"2026-03-02T18:00"},"end":{"local":"2026-03-02T19:30"}}]}',
  ],
  ['slot\n2026-03-02 0900-1030'],
  ['date,hours,zone\n2026-03-02,18:00-19:30,Asia/Tokyo'],
  ['start,duration\n2026-03-02 09:00,"5,400 seconds"', { decimal: 'point' }],
  ['start;duration\n2026-03-02 09:00;5.400 s', { decimal: 'comma' }],
  ['start,duration\n2026-03-02 09:00,P0Y0M0DT1H30M0S'],
  ['first_seen,last_seen\n2026-03-02 09:00,2026-03-02 10:30'],
  [
    '{"start":{"dateTime":"2026-03-02T18:00:00","timeZone":"Asia/Tokyo"},"end":{"$date":"2026-03-02T10:30Z"}}',
  ],
  ['{"results":[{"n":1,"period":{"start":"2026-03-02T09:00Z","end":"2026-03-02T10:30Z"}}]}'],
  ['{"a":{"b":"2026-03-02T09:00Z"},"c":"2026-03-02T10:30Z"}', { begin: 'a.b', end: 'c' }],
])('%j is one morning', (text, options) => {
  expect(keysOf(text, options)).toEqual([at('03-02T09:00', '03-02T10:30')]);
});

test('a night shift ends on the next day, also when the clocks change', () => {
  const text = 'Date,Start,End\n2026-03-28,22:00,06:00\n2026-03-02,16:00,24:00\n2026-03-02,08:00,';
  expect(keysOf(text, { tz: 'Europe/Berlin' })).toEqual([
    at('03-28T21:00', '03-29T04:00'),
    at('03-02T15:00', '03-02T23:00'),
    [...at('03-02T07:00'), Infinity],
  ]);
  expect(notesOf(text)).toMatch(/1 row has an end time before.*next day/);
});

test.each(['start,end\n2026-10-25 02:50,2026-10-25 02:10', 'date,start,end\n2026-10-25,02:50,02:10'])(
  'an end in the hour that repeats is its second time in %j',
  (text) => expect(keysOf(text, { tz: 'Europe/Berlin' })).toEqual([at('10-25T00:50', '10-25T01:10')]),
);

test('a length keeps its size: days on the calendar, decimals, and closed bounds', () => {
  expect(keysOf('check_in,nights\n2026-03-28,2', { tz: 'Europe/Berlin' })).toEqual([
    at('03-27T23:00', '03-29T22:00'),
  ]);
  expect(keysOf('start,days\n2026-03-02,1', { closed: true })).toEqual([
    at('03-02T00:00', '03-02T23:59:59.999'),
  ]);
  expect(keysOf('onset,duration\n0.1,0.2\n5,')).toEqual([
    [0.1, 0.3],
    [5, Infinity],
  ]);
  expect(keysOf('offset,size\n100,10', { closed: true })).toEqual([[100, 109]]);
});

test('the brackets of a range hold under either bounds', () => {
  const text = 'r\n"[1,5)"\n"(1,5]"\n"(,)"';
  expect(keysOf(text, { key: 'bigint' })).toEqual([
    [1n, 5n],
    [2n, 6n],
    [-Infinity, Infinity],
  ]);
  expect(keysOf(text, { key: 'bigint', closed: true })).toEqual([
    [1n, 4n],
    [2n, 5n],
    [-Infinity, Infinity],
  ]);
  expect(keysOf('r\n"(2026-03-01,2026-03-04]"')).toEqual([at('03-02T00:00', '03-05T00:00')]);
});

test.each([
  ['start,duration\n2026-03-02 09:00,90', '`unit`'],
  ['start,duration\n2026-03-02 09:00,P1M', 'not a length of time'],
  ['start,duration\n2026-03-02 09:00,-1h', 'not a length of time'],
  ['start,duration_ms\n1772442000,500', "`unit: 's'`"],
  ['start,duration_minutes\n46083.375,90', "spreadsheet's count of days"],
  ['start,end\n09:00,10:00', 'No column holds their day'],
  ['made,paid,start,end\n2026-03-01,2026-03-02,09:00,10:00', 'Several columns hold days'],
  ['start_date,start_time,end_date,end_time\n2026-03-02,22:00,2026-03-02,06:00', 'before the start'],
  ['date,start,end\n2026-03-02,09:00,10:00\n2026-03-02,,10:00', 'blank'],
  ['start,end\nMar 3 09:15:00,Mar 3 11:20:00', 'has no year'],
  ['start,end\nMar 3 0915,Mar 3 1120', 'has no year'],
  ['start,end\n2026-03-03 9-11,', 'not an offset'],
  ['start,end\n3.3. 09:15,3.3. 11:20', 'has no year'],
  ['start,end\n"March 3-15, 2026",', 'March 3-15'],
  ['start,end\n2026-03-03T09:00:00-17:00,', 'not an offset'],
  ['start,duration\n2026-03-02 09:00,"1,440 minutes"', '`decimal'],
  ['start;minutes\n2026-03-02 09:00;1,440', '`decimal'],
  ['start,duration\n2026-03-02 09:00,P1Y0M1D', 'not a length of time'],
  ['start,end,tz\n2026-03-02 09:00,2026-03-02 10:00,IST', 'unknown or ambiguous'],
  ['first_name,last_name\n1,2', 'not clear which columns'],
  ['during\n"[1,5)"\n"[2,5)"\nempty', 'The range is empty'],
  ['place\n"(12.5,41.9)"', 'not clear which columns'],
])('%j is refused', (text, message) => expectError(() => keysOf(text), 'INVALID_INPUT', message));

test.each<[string, string, ReadOptions?]>([
  ['start,end\n1772442000000,1772445600000', "`unit: 'ms'`"],
  ['start,end\n46027,46028.5', "spreadsheet's count of days"],
  ['date,start,end\n2026-03-02,8,16', 'days in date are not part of the key'],
  ['start_date,start_time,end_date\n2026-03-02,09:00,2026-03-03', "`begin: 'start_time'`"],
  ['d,d_time\n2026-03-02,09:00', "`begin: 'd_time'`", { begin: 'd' }],
  ['start,end,user_timezone\n2026-03-02,2026-03-03,Asia/Tokyo', 'timezone is not used'],
  ['start,end,price\n1,2,5\n1,2,"1,250.75"', 'price ("1,250.75")'],
  ['start,end,price\n1,2,5\n1,2,n/a', 'price ("n/a")'],
])('%j gets a word', (text, note, options) => expect(notesOf(text, options)).toContain(note));

test('the columns of the key are no data, and an append reads them alike', () => {
  expect(read('a.csv', 'Date,Start,End,Post\n2026-03-02,08:00,16:00,gate')[0].data).toEqual({ Post: 'gate' });
  const store = testStore();
  const file = fileOf('a.csv', 'a,b\n1772442000,60');
  importFile(store, 'i', file, { begin: 'a', length: 'b', key: 'date', unit: 's' });
  importFile(store, 'i', file, { append: true });
  expect(store.segmentTree('i', { key: 'date' }).get(2)?.end).toEqual(new Date('2026-03-02T09:01Z'));
});

test('hours that could be an offset are settled by another row or by an option', () => {
  const text = 'shift\n2026-03-02 08:00-11:00';
  expectError(
    () => keysOf(text, { begin: 'shift' }),
    'INVALID_INPUT',
    'range of hours, or a time with an offset',
  );
  const hours = at('03-02T08:00', '03-02T11:00');
  expect(keysOf(text, { begin: 'shift', tz: 'UTC' })).toEqual([hours]);
  expect(keysOf(`${text}\n2026-03-02 12:00-17:00`)[0]).toEqual(hours);
  const instant = at('03-02T19:00', '03-02T19:00');
  expect(keysOf(text, { begin: 'shift', end: 'shift' })).toEqual([instant]);
  expect(keysOf('shift\n2026-03-02 08:00:00-11:00', { begin: 'shift' })).toEqual([instant]);
});

test.each([
  [
    'Start Date,Start Time,End Date,End Time,All Day Event\n2026-03-02,,2026-03-03,,True\n2026-03-09,9:00,2026-03-09,10:00,False',
  ],
  ['Start Date,Start Time,End Date,End Time,All day\n2026-03-02,12:00 AM,2026-03-04,12:00 AM,True'],
  ['start,end,all_day\n2026-03-02 09:00,2026-03-03 23:59,yes'],
  ['start,end,all_day\n2026-03-02,2026-03-03,1\n2026-03-09,2026-03-09,1'],
  ['{"start":"2026-03-02","end":"2026-03-04","allDay":true}'],
  ['first_day,last_day\n2026-03-02,2026-03-03', '03-03T23:59:59.999'],
])('%j begins with two whole days', (text, end = '03-04T00:00') => {
  expect(keysOf(text)[0]).toEqual(at('03-02T00:00', end));
});

test('an all-day row without an end is one day in its own zone', () => {
  const text = 'date,start,end,allday,tz\n2026-03-29,,,yes,Europe/Paris\n2026-03-02,09:00,10:00,no,';
  expect(keysOf(text)).toEqual([at('03-28T23:00', '03-29T22:00'), at('03-02T09:00', '03-02T10:00')]);
});
