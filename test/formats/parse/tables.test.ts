import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { type InputError, readEntries } from 'spanlite/formats';
import { expectError, times } from '../../support/stores.js';
import { fileOf, keysOf, notesOf, read } from '../files.js';

const CLEAN = 'name,start,end,zip\nZoë €,1.5,20,00501\nBo,-3,4000.25,10001\n';
const ENTRIES = [
  { id: 1, begin: 1.5, end: 20, data: { name: 'Zoë €', zip: '00501' } },
  { id: 2, begin: -3, end: 4000.25, data: { name: 'Bo', zip: '10001' } },
];

describe('a file as people save it', () => {
  test.each<[string, string | Buffer]>([
    ['clean', CLEAN],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['big-endian UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
    ['a Windows-1252 letter in UTF-8', Buffer.from(CLEAN.replace('€', '\xe2\x82\xac'), 'latin1')],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR, and no last line end', CLEAN.trim().replaceAll('\n', '\r')],
    [
      'semicolons and decimal commas',
      CLEAN.replaceAll(',', ';').replace('1.5', '1,5').replace('4000.25', '4.000,25'),
    ],
    ['a sep line', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
    ['spaces and quotes', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    ['thousands and a typographic minus', CLEAN.replace('4000.25', '"4,000.25"').replace('-', '\u2212')],
    ['capitals in the header', CLEAN.replace('start,end', 'START , End')],
    ['blank rows and comments', `# it's "made"\n${CLEAN.replaceAll('\n', '\n\n,,,\n  \n# note\n')}`],
    ['a title', `Report,,,\n2026-01-01\n\n${CLEAN}`],
    ['a header in a comment', `#${CLEAN}`],
    ['a delimiter after each row', CLEAN.replaceAll('\n', ',\n')],
    [
      'gzip in several members',
      Buffer.concat([...CLEAN.match(/[^]{1,9}/g)!, ''].map((part) => gzipSync(part))),
    ],
  ])('reads the same with %s', (_, contents) => {
    expect(read('rows.txt', contents)).toEqual(ENTRIES);
  });

  test('keeps characters, quotes and line ends that straddle chunks', () => {
    const names = [...times(9000, (i) => `😀é"${'x'.repeat(i % 7)}\r\n,${i}`)];
    const text = `name,start,end\r\n${names.map((name) => `"${name.replace('"', '""')}",1,2\r\n`).join('')}`;
    for (const contents of [text, gzipSync(text), Buffer.from(text, 'utf16le')])
      expect(read('rows.csv', contents).map(({ data }) => (data as { name: string }).name)).toEqual(names);
    expectError(() => read('rows.csv', `${text}x,y,1`), 'INVALID_INPUT', 'line 18002, column 2');
  });

  test('points out a last row of totals', () => {
    const file = readEntries(fileOf('rows.csv', `${CLEAN}Total,-1.5,4020.25,`));
    expect([...file]).toHaveLength(3);
    expect(file.notes().join()).toContain('line 4, looks like a total');
  });

  test('has decimal commas in its data beside dates too', () => {
    expect(read('rows.csv', 'start;end;price\n31.01.2026;;12,5')[0].data).toEqual({ price: 12.5 });
  });

  test('has one encoding, although some of its Windows-1252 is valid UTF-8', () => {
    const text = `start,end,who\n${'1,2,REN\xc9\x92s\n'.repeat(9000)}3,4,M\xfcller`;
    const entries = read('rows.csv', Buffer.from(text, 'latin1'));
    expect([entries[0].data, entries[9000].data]).toEqual([{ who: 'RENÉ’s' }, { who: 'Müller' }]);
    expect(notesOf(Buffer.from(CLEAN.replace('€', '\xe2\x82\xac'), 'latin1'))).toContain('first on line 2');
  });

  test.each(['euc-kr', 'cp949'])('is Korean as Windows writes it, with %s', (encoding) => {
    const korean = (bytes: string) =>
      read('a.csv', Buffer.from(`start,end,who\n1,2,${bytes}`, 'latin1'), { encoding });
    expect(korean('\x8c\x63\xb9\xe6')[0].data).toEqual({ who: '똠방' });
    expectError(() => korean('\xb9'), 'INVALID_INPUT', 'not all euc-kr');
  });

  test('asks for another code page, and takes it', () => {
    const russian = Buffer.from('name,start,end\n\xcc\xee\xf1\xea\xe2\xe0,1,2', 'latin1');
    expectError(() => read('rows.csv', russian), 'INVALID_INPUT', /line 2: .*`encoding`/);
    expect(read('rows.csv', russian, { encoding: 'windows-1251' })[0].data).toEqual({ name: 'Москва' });
  });
});

describe('columns', () => {
  test.each([
    ['from,to\n1,2', [1, 2]],
    ['End Date,Start Date\n2,1', [1, 2]],
    ['start_station,end_station,startTime,endTime\n9,8,1,2', [1, 2]],
    ['from,to,valid_from,valid_to\nOslo,Rome,1,2', [1, 2]],
    ['maxx,maxy,minx,miny\n3,4,1,2', [1, 2, 3, 4]],
    ['west_lon,south_lat,east_lon,north_lat\n1,2,3,4', [1, 2, 3, 4]],
    ['min_lat,min_lng,max_lat,max_lng\n2,1,4,3', [1, 2, 3, 4]],
    ['Latitude,Longitude\n2,1', [1, 2, 1, 2]],
    ['stop_lat,stop_lon\n2,1', [1, 2, 1, 2]],
    ['x,y,width,height\n1,2,2,2', [1, 2, 3, 4]],
    ['Left,Top,W,H\n1,2,2,2', [1, 2, 3, 4]],
    ['bbox_x,bbox_y,bbox_width,bbox_height,image_width\n1,2,2,2,9', [1, 2, 3, 4]],
    ['x_center,y_center,width,height\n2,3,2,2', [1, 2, 3, 4]],
    ['x,y,width,height\n1,2,wide,tall', [1, 2, 1, 2]],
    ['lon,lat,start,duration\n1,2,3,4', [1, 2, 1, 2]],
    ['a,1,2', [1, 2]],
    ['1 2', [1, 2]],
  ])('are found in %j', (text, keys) => {
    expect(keysOf(text)).toEqual([keys]);
  });

  test('are taken by name or by number, with or without a header', () => {
    expect(keysOf('Title\nn,In at,b\n7,1,2', { begin: 'in_at', end: 3 })).toEqual([[1, 2]]);
    expect(keysOf('Title\nn,a,b\n7,1,2', { begin: 2, end: '3' })).toEqual([[1, 2]]);
    expect(keysOf('7,1,2', { point: [3, 2] })).toEqual([[2, 1, 2, 1]]);
  });

  test('are not named by a word among the values', () => {
    expect(keysOf('1,2,disk\n3,4,network\n5,6,disk')).toHaveLength(3);
  });

  test('are asked for when nothing tells', () => {
    expectError(() => keysOf('a,b\n1,2'), 'INVALID_INPUT', /`begin`.*"a", "b"/);
    expectError(() => keysOf('7,1,2'), 'INVALID_INPUT', /from 1 to 3/);
    expectError(() => keysOf('a,b\n1,2', { begin: 'a', end: 'c' }), 'INVALID_INPUT', 'no column "c"');
  });

  test('become data, as numbers only where no spelling is lost', () => {
    const [first] = read('rows.csv', 'start,end,n,version,n,__proto__\n1,2,5,1.1,,x\n1,2,6.5,2.0');
    expect(JSON.stringify(first.data)).toBe('{"n":5,"version":"1.1","n_5":"","__proto__":"x"}');
  });
});

describe('JSON rows', () => {
  const rows = [
    '{"start":1152735103331642317,"end":1152735103331642318,"tags":["a"]}',
    '{"start":3,"end":null}',
  ];

  test.each([rows.join('\n'), `[\n${rows.join(',\n')}]`])('keep wide integers and open ends', (text) => {
    expect(read('rows', text)).toEqual([
      { id: 1, begin: 1152735103331642317n, end: 1152735103331642318n, data: { tags: ['a'] } },
      { id: 2, begin: 3n, end: Infinity },
    ]);
  });
});

describe('bad input', () => {
  test.each([
    ['a.csv', 'start,end\n1,2\nx,3', 'line 3, column 1 (start): "x" is not a number'],
    ['a.csv', 'start,end\n1,2\n5,3', 'line 3, column 2 (end): The end "3" is before the start "5"'],
    ['a.csv', 'start,end\n1,2\n,3', 'line 3, column 1 (start): The value is blank'],
    ['a.csv', 'start,end\n1,2\n1,2,3', 'line 3, column 3: "3" lies past'],
    ['a.csv', 'start,end,n\n1,2\n1,2,"a"b"', 'line 3, column 3: Text follows'],
    ['a.csv', 'minx,miny,maxx,maxy\n1,1,2,2\n9,1,2,2', 'line 3, column 3 (maxx)'],
    ['a.bed', 'c 1 2\nc 1', 'line 2, column 3'],
    ['a.jsonl', '{"start":1,"end":2}\n{"start":1 "end":2}', 'line 2, column 12: This is not valid JSON'],
  ])('in %s %j is placed, or skipped', (name, text, message) => {
    expectError(() => read(name, text), 'INVALID_INPUT', `${name}, ${message}`);
    const heard: InputError[] = [];
    expect(read(name, text, { skipInvalid: true, onInvalid: (error) => heard.push(error) })).toHaveLength(1);
    expect(heard.map(({ line }) => line)).toEqual([text.split('\n').length]);
  });

  test.each<[string, string | Buffer, string]>([
    ['an unclosed quote', 'start,end,n\n1,2,"a\n3,4,b', 'line 2, column 3: A quote opens'],
    ['gzip that is cut short', gzipSync(CLEAN).subarray(0, -3), 'cut short'],
    ['gzip with a wrong checksum', gzipSync(CLEAN).fill(7, gzipSync(CLEAN).length - 8), 'damaged'],
    ['a cut zip archive', 'PK\x03\x04', 'zip archive is damaged'],
    ['an empty file', '', 'no header and no rows'],
  ])('%s cannot be skipped', (_, contents, message) => {
    expectError(() => read('a.csv', contents, { skipInvalid: true }), 'INVALID_INPUT', message);
  });

  test('a record past the limits is refused', () => {
    expectError(() => read('a.csv', `start,end\n1,${'9'.repeat(2 ** 24)}`), 'LIMIT', 'line 2');
    expectError(
      () => read('a.jsonl', `{"start":1,"a":${'['.repeat(1e5)}${']'.repeat(1e5)}}`),
      'LIMIT',
      'limit of 100',
    );
  });

  test('a small file cannot become a huge one through its blanks', () => {
    const header = ['start', 'end', ...times(2000, (i) => `c${i}`)].join();
    expectError(() => read('a.csv', `${header}\n1,2`), 'INVALID_INPUT', 'only 2 of the 2002 columns');
  });

  test('an error gives the options that it advises', () => {
    expect(expectError(() => keysOf('start,end\n01/02/2026,'), 'INVALID_INPUT')).toHaveProperty('hints', [
      { option: 'dateOrder', value: 'dmy' },
      { option: 'dateOrder', value: 'mdy' },
    ]);
  });

  test('a missing file and a misspelt option are named', () => {
    expectError(() => readEntries('no-such.csv'), 'NOT_FOUND', 'no-such.csv');
    expectError(
      () => readEntries(fileOf('a.csv', CLEAN), { close: true } as never),
      'INVALID_INPUT',
      'close',
    );
  });
});
