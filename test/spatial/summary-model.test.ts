import { test } from 'vitest';
import { tempPath } from '../support/stores.js';
import { runSummaryModel, SUMMARY_SCENARIOS } from './summary-model.js';

test.each(SUMMARY_SCENARIOS)('summaries agree with brute force: $kind, $bounds, $storage', (scenario) => {
  runSummaryModel(tempPath(), scenario, SUMMARY_SCENARIOS.indexOf(scenario), 1200, 6);
});
