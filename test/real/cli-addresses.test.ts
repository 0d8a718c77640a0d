// The expected countries come from full scans.
import { expect, test } from 'vitest';
import { imported } from './cli-index.js';

test.each([
  [
    'tor-geoip4.csv',
    ['--closed'],
    { '1.0.0.255': ['AU'], '1.0.1.0': ['CN'], '8.8.8.8': ['US'], '127.0.0.1': [] },
  ],
  ['tor-geoip6.csv', [], { '2001:67c:2e8::1': ['NL'], '::1': [] }],
])('countries of addresses in %s', async (name, flags, answers) => {
  const ranges = await imported(name, ...flags);
  for (const [address, countries] of Object.entries(answers))
    expect((await ranges.at(address)).map(({ data }) => data.column3)).toEqual(countries);
});
