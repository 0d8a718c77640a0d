import { expect, test } from 'vitest';
import { Random } from '../../support/random.js';
import { expectError, times } from '../../support/stores.js';
import { keysOf } from '../files.js';

const beginOf = (text: string, options = {}) => keysOf(`start,end\n"${text}",`, options)[0][0];
const IPV4 = 0xffffn << 32n;

test.each([
  '2026-01-31T14:05:00Z',
  '2026-01-31 14:05',
  '2026-01-31T19:35:00+0530',
  '2026/1/31 14:05:00.000 UTC',
  '31.01.2026 14:05',
  '1/31/26 2:05 PM',
  '31 Jan 2026 14:05',
  '31/Jan/2026:07:05:00 -0700',
  'January 31st, 2026 at 2:05pm',
  'Sat, 31 Jan 2026 14:05:00 GMT',
  '20260131T140500Z',
])('%s is one instant', (text) => {
  expect(beginOf(text)).toBe('2026-01-31T14:05:00.000Z');
});

test.each([
  '2026-02-30',
  '2026-02-30T00:00:00Z',
  '2026-13-01T00:00:00Z',
  '2026-01-01 25:00',
  '2026-01-01 10:00 CST',
  '13/13/2026',
])('%s is refused', (text) => {
  expectError(() => beginOf(text), 'INVALID_INPUT', `"${text}"`);
});

test('the order of day and month comes from any row or the option, and is never guessed', () => {
  const rows = `start,end\n${'01/02/2026,\n'.repeat(3000)}`;
  expectError(() => keysOf(rows, { skipInvalid: true }), 'INVALID_INPUT', /line 2, column 1.*`dateOrder/);
  expect(keysOf(rows, { dateOrder: 'mdy' })[0][0]).toBe('2026-01-02T00:00:00.000Z');
  expect(keysOf(`${rows}13/02/2026,`)[0][0]).toBe('2026-02-01T00:00:00.000Z');
  expectError(() => keysOf('start,end\n13/02/2026,02/14/2026'), 'INVALID_INPUT', 'another order');
});

test('a closed end day is included in full, however long the day is', () => {
  expect(keysOf('start,end\n2026-03-08,2026-03-08', { closed: true, tz: 'America/New_York' })).toEqual([
    ['2026-03-08T05:00:00.000Z', '2026-03-09T03:59:59.999Z'],
  ]);
});

test('a clock time that is repeated is the first, and one that is skipped moves on', () => {
  expect(beginOf('2026-11-01 01:30', { tz: 'America/New_York' })).toBe('2026-11-01T05:30:00.000Z');
  expect(beginOf('2026-03-08 02:30', { tz: 'America/New_York' })).toBe('2026-03-08T07:30:00.000Z');
});

test.each(['Europe/Paris', 'Australia/Lord_Howe', 'America/Sao_Paulo'])(
  'clock times in %s agree with Intl',
  (tz) => {
    const random = new Random(1);
    const clock = new Intl.DateTimeFormat('sv', { timeZone: tz, dateStyle: 'short', timeStyle: 'medium' });
    const walls = [...times(1000, () => clock.format(Math.floor(random.next() * 2e9) * 1000))];
    const read = keysOf(`start,end\n${walls.join('\n')}`, { tz });
    expect(read.map(([begin]) => clock.format(new Date(begin as string)))).toEqual(walls);
  },
);

test('dates written as numbers are recognized or asked about', () => {
  expect(keysOf('start_date,end_date\n20260105,')[0][0]).toBe('2026-01-05T00:00:00.000Z');
  expectError(() => keysOf('start_date,end_date\n46027,46028.5'), 'INVALID_INPUT', "`key: 'date'`");
  expect(keysOf('start_date,end_date\n46027,46028.5', { key: 'date' })).toEqual([
    ['2026-01-05T00:00:00.000Z', '2026-01-06T12:00:00.000Z'],
  ]);
});

test('a comma that may mark thousands or a fraction is asked about', () => {
  expectError(() => beginOf('1,234'), 'INVALID_INPUT', '`decimal');
  expect([beginOf('1,234', { decimal: 'point' }), beginOf('1,234', { decimal: 'comma' })]).toEqual([
    1234, 1.234,
  ]);
});

test('addresses of both versions and CIDR blocks share one line', () => {
  expect(keysOf('network\n10.0.0.0/8\n2001:db8::/126\n010.0.0.1')).toEqual([
    [IPV4 + 0x0a000000n, IPV4 + 0x0affffffn],
    [0x20010db8n << 96n, (0x20010db8n << 96n) + 3n],
    [IPV4 + 0x0a000001n, IPV4 + 0x0a000001n],
  ]);
  expectError(() => keysOf('network\n10.0.0.0/8\n10.0.0.0/33'), 'INVALID_INPUT', 'not an IP address');
});

test.each(['33.5S;070.25W', 'S 33,5°;W 70,25°', `33°30'S;70°15'00"W`, '-33°30′;-70.25°'])(
  '%s is a latitude and a longitude',
  (row) => expect(keysOf(`lat;lon\n${row}`)).toEqual([[-70.25, -33.5, -70.25, -33.5]]),
);

test.each([
  ['70W,33S', 'not a longitude'],
  ['-33S,70W', 'two directions'],
  ["33°75'S,70W", 'not a valid latitude'],
])('the degrees %s are refused', (row, message) => {
  expectError(() => keysOf(`lat,lon\n${row}`), 'INVALID_INPUT', message);
});
