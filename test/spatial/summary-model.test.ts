import { test } from 'vitest';
import { tempPath } from '../support/stores.js';
import { runSummaryModel, type Scenario } from './summary-model.js';

const KINDS = ['number', 'date', 'bigint', 'rectangles', 'boxes'] as const;
const BOUNDS = ['half-open', 'closed', 'points'] as const;

const scenarios = KINDS.flatMap((kind, i) =>
  BOUNDS.map((bounds, k): Scenario => ({ kind, bounds, storage: 'rows', weighted: (i + k) % 3 > 0 })),
);

test.each(scenarios)(
  'summaries agree with brute force: $kind, $bounds, $storage, weighted $weighted',
  (scenario) => {
    runSummaryModel(tempPath(), scenario, scenarios.indexOf(scenario), 1200, 8);
  },
);
