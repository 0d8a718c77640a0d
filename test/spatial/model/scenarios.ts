import type { Scenario } from './entry-model.js';

/** Every key type with every rule for its ends. The larger ones have three levels. */
export const SCENARIOS: Omit<Scenario, 'seed' | 'steps'>[] = [
  { bounds: 'half-open', groups: 0, start: 9000 },
  { bounds: 'closed', groups: 3, start: 8000, sharedHandle: true },
  { bounds: 'half-open', allowPoints: true, groups: 300, start: 4000 },
  { bounds: 'closed', overlap: 'reject', groups: 2, start: 1500 },
  { key: 'number', bounds: 'half-open', groups: 0, start: 20_000 },
  { key: 'number', bounds: 'closed', groups: 200, start: 4000 },
  { key: 'number', bounds: 'half-open', allowPoints: true, groups: 2, start: 60, sharedHandle: true },
  { key: 'date', bounds: 'half-open', overlap: 'reject', groups: 40, start: 1500 },
  { key: 'date', bounds: 'closed', groups: 3, start: 3000 },
  { key: 'date', bounds: 'half-open', allowPoints: true, groups: 0, start: 2000 },
  { key: 'bigint', bounds: 'half-open', allowPoints: true, groups: 0, start: 5000 },
  { key: 'bigint', bounds: 'closed', groups: 50, start: 3000, sharedHandle: true },
  { axes: ['date', 'number'], bounds: 'half-open', groups: 0, start: 600 },
  { axes: ['number', 'number', 'date'], bounds: 'half-open', allowPoints: true, groups: 3, start: 5000 },
  { axes: ['number', 'date', 'number', 'date'], bounds: 'closed', overlap: 'reject', groups: 2, start: 1000 },
  {
    axes: ['number', 'number', 'number', 'number', 'date'],
    bounds: 'closed',
    groups: 50,
    start: 2500,
    sharedHandle: true,
  },
  { storage: 'packed', bounds: 'half-open', allowPoints: true, groups: 100, start: 1200 },
  { storage: 'packed', key: 'bigint', bounds: 'closed', groups: 0, start: 600, sharedHandle: true },
  {
    storage: 'packed',
    axes: ['number', 'number', 'date'],
    bounds: 'half-open',
    overlap: 'reject',
    groups: 2,
    start: 500,
  },
];
