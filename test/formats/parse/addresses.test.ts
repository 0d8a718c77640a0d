import { expect, test } from 'vitest';
import { readEntries, type ReadOptions } from 'spanlite/formats';
import { expectError } from '../../support/stores.js';
import { fileOf, keysOf, notesOf, read } from '../files.js';

const NET = (0xffffn << 32n) + 0xc0000200n;
const SIX = 0x20010db8n << 96n;
const spans = (text: string, options?: ReadOptions) =>
  read('list', text, options).map(({ begin, end }) => [begin, end]);

test.each<[string, ReadOptions?]>([
  ['; made today\n192.0.2.0/26 ; case 17, or 18'],
  ['# list\n192.0.2.0/26\t# scanner; twice'],
  ['192.0.2.0/26 // lab'],
  ['192.0.2.0 - 192.0.2.63 the lab'],
  ['192.0.2.0-63'],
  ['192.0.2.0/255.255.255.192'],
  ['192.0.2.0 255.255.255.192'],
  ['Some lab, Inc:192.0.2.0-192.0.2.63'],
  ['192.000.002.000 - 192.000.002.063 , 000 , lab'],
  ['name,IP range\nlab,192.0.2.0-192.0.2.63'],
  ['network,netmask\n192.0.2.0,255.255.255.192'],
  ['IP Address,Subnet Mask,Gateway\n192.0.2.17,255.255.255.192,192.0.2.1'],
  ['ip,subnet\n192.0.2.0,255.255.255.192'],
  ['network,cidr\n192.0.2.0,/26'],
  ['network,prefix\n192.0.2.0,26'],
  ['prefix,length\n192.0.2.0,26'],
  ['address,wildcard\n192.0.2.0,0.0.0.63'],
  ['192.0.2.0,255.255.255.192,lab'],
  ['192.0.2.0\t26\t64496'],
  ['net,bits\n192.0.2.0,26', { begin: 'net' }],
  ['start,count\n192.0.2.0,64'],
  ['network,hosts\n192.0.2.0,64'],
  ['ripencc|NL|ipv4|192.0.2.0|64|20260302|allocated', { begin: 4, length: 5 }],
  ['{"at":"2026-03-02","prefixes":[{"ip_prefix":"192.0.2.0/26"}],"tags":["a"]}'],
  ['{\n "result": {\n  "ipv4_cidrs": ["192.0.2.0/26"]\n },\n "errors": []\n}'],
  ['{"values": [\n{"name":"x","properties":{"addressPrefixes":["192.0.2.0/26"],"features":["a"]}}]}'],
  ['{"web":["192.0.2.0/26"],"git":["10.0.0.0/8"]}', { layer: 'web' }],
])('%j is one network', (text, options) => expect(spans(text, options)).toEqual([[NET, NET + 63n]]));

test('a remark is data, and so are the members around a list', () => {
  expect(read('list', '192.0.2.1\n192.0.2.2 # twice').map(({ data }) => data)).toEqual([
    undefined,
    { column2: 'twice' },
  ]);
  const text = '{"v":1,"regions":[{"region":"north","cidrs":[{"cidr":"192.0.2.0/26"}]}]}';
  expect(read('list', text)[0].data).toEqual({ region: 'north' });
});

test('a member for each version makes one key', () => {
  expect(spans('{"prefixes":[{"ipv4Prefix":"192.0.2.*"},{"ipv6Prefix":"2001:db8::/127"}]}')).toEqual([
    [NET, NET + 255n],
    [SIX, SIX + 1n],
  ]);
});

test('the last address is no mask, and a count of hits is no size', () => {
  expect(spans('from,to\n192.0.2.0,255.255.255.255')).toEqual([[NET, NET | 0xffffffffn]]);
  expect(spans('ip,count\n192.0.2.0,26')).toEqual([[NET, NET]]);
});

test.each(['ip_from,ip_to', 'startIpNum,endIpNum', 'ip_range_start,ip_range_end', 'first_ip,last_ip'])(
  'integers under %s hold their last address',
  (header) => {
    const boundsWith = (options?: ReadOptions) => {
      const file = readEntries(fileOf('a.csv', `${header}\n1,2`), options);
      file.close();
      return file.bounds;
    };
    expect([boundsWith(), boundsWith({ closed: false })]).toEqual(['closed', 'half-open']);
  },
);

test.each([
  ['{"a":1,"tags":["x"]}', 'The columns are "a", "tags"'],
  ['192.0.2.1\n192.0.2.2\n404', 'not an IP address'],
  ['192.0.2.9-192.0.2.1', 'ends before it starts'],
  ['network,mask\n192.0.2.0,24\n192.0.2.0,24\n192.0.2.0,255.0.255.0', 'line 4, column 2 (mask)'],
  ['start,count\n255.255.255.0,257', 'not a count'],
  ['{"a":["192.0.2.0/26"],"b":["10.0.0.0/8"]}', /`layer`: "a", "b"/],
  ['{"a":["192.0.2.0/26","10.0.0.0/8","soon"]}', 'item 3 (a)'],
])('%j is refused', (text, message) => expectError(() => spans(text), 'INVALID_INPUT', message));

test('a second reading is named', () => {
  const text = 'network,latitude,longitude\n192.0.2.0/24,52,5';
  expect(keysOf(text)).toEqual([[5, 52, 5, 52]]);
  expect(notesOf(text)).toContain("`begin: 'network'`");
  expect(notesOf('{"start":1,"end":9,"parts":[{"start":1,"end":2}]}', {}, 'a.json')).toContain(
    "`layer: 'parts'`",
  );
});

test('a delegation file has counts for IPv4, prefix lengths for IPv6, and AS numbers apart', () => {
  const text = [
    '2|nic|20260301|3|19900101|20260301|+0000',
    'nic|*|ipv4|*|1|summary',
    'nic|NL|asn|64500|2|20200101|assigned',
    'nic|NL|ipv4|192.0.2.0|32|20200101|assigned',
    'nic|DE|ipv6|2001:db8::|127|20200101|allocated',
  ].join('\n');
  const blocks = [
    [NET, NET + 31n],
    [SIX, SIX + 1n],
  ];
  expect([spans(text), spans(text, { begin: 4, length: 5 })]).toEqual([blocks, blocks]);
  expect(read('list', text, { key: 'number' })).toMatchObject([
    { begin: 64500, end: 64502, data: { cc: 'NL' } },
  ]);
});

test('a port is not part of an address', () => {
  expect(spans('client,path\n192.0.2.0:50112,/\n[2001:db8::]:443,/')).toEqual([
    [NET, NET],
    [SIX, SIX],
  ]);
});
