import { expect, test } from 'vitest';
import { tempPath } from '../../support/stores.js';
import { SOURCE_SCENARIOS, SourceModel } from './model.js';

test.each(SOURCE_SCENARIOS.map((scenario, seed) => ({ ...scenario, seed, steps: 150 })))(
  'follows random SQL: $axes, $bounds, $ids ids, overlap $overlap',
  (scenario) => {
    const model = new SourceModel(tempPath(), scenario);
    model.run();
    expect(Object.keys(model.seen)).toEqual(
      expect.arrayContaining(['rollback', scenario.overlap ? 'OVERLAP' : 'flood of 1100']),
    );
  },
);
