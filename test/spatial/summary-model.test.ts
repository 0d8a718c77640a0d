import { test } from 'vitest';
import { tempPath } from '../support/stores.js';
import { runSummaryModel, type Scenario } from './summary-model.js';

const scenarios: Scenario[] = [
  { kind: 'number', bounds: 'half-open', storage: 'rows', weighted: true },
  { kind: 'number', bounds: 'closed', storage: 'packed', weighted: false },
  { kind: 'date', bounds: 'points', storage: 'packed', weighted: true },
  { kind: 'bigint', bounds: 'half-open', storage: 'rows', weighted: false },
  { kind: 'bigint', bounds: 'closed', storage: 'rows', weighted: true },
  { kind: 'rectangles', bounds: 'points', storage: 'rows', weighted: true },
  { kind: 'rectangles', bounds: 'closed', storage: 'packed', weighted: false },
  { kind: 'boxes', bounds: 'half-open', storage: 'rows', weighted: true },
];

test.each(scenarios)('summaries agree with brute force: $kind, $bounds, $storage', (scenario) => {
  runSummaryModel(tempPath(), scenario, scenarios.indexOf(scenario), 1200, 6);
});
