// A zoomable chart of a month of temperatures, one reading a second. Run it with `npx tsx examples/series.ts`.
import { type AggregateTree, open } from 'spanlite';

const HOUR = 3600;
const DAY = 24 * HOUR;
const COLUMNS = 60;
const BARS = '▁▂▃▄▅▆▇█';

/** A cold room that warms a little each noon, and whose door is once left open for 90 seconds. */
function* readings(): Generator<number> {
  const doorOpened = 17 * DAY + 9 * HOUR;
  for (let second = 0; second < 30 * DAY; second++) {
    const sinceOpened = second - doorOpened;
    const draught = sinceOpened >= 0 && sinceOpened < 90 ? sinceOpened / 10 : 0;
    yield 4 - Math.cos((2 * Math.PI * second) / DAY) + draught;
  }
}

/** Each column shows the maximum of its readings, so a short spike shows at every zoom. Sampling would miss it. */
function draw(title: string, series: AggregateTree, begin: number, end: number): void {
  const min = series.min(begin, end);
  const max = series.max(begin, end);
  const mean = series.sum(begin, end) / (end - begin);
  const bars = series
    .buckets(begin, end, COLUMNS)
    .map((bucket) => BARS[Math.round(((bucket.max - min) / (max - min || 1)) * (BARS.length - 1))]);
  console.log(
    `${title.padEnd(8)}${bars.join('')}  ${min.toFixed(1)} to ${max.toFixed(1)} °C, mean ${mean.toFixed(1)}`,
  );
}

// With a path in place of ':memory:', the series outlives the process.
const store = open(':memory:');
const series = store.aggregateTree('cold room');
series.build(readings());

// The sensor turns out to have read half a degree low from day 10 on. This rewrites a few nodes, not 20 days of data.
series.add(10 * DAY, series.length, 0.5);

const alarm = series.firstAtLeast(8);
console.log(`First at 8 °C or more: day ${Math.floor(alarm / DAY)}, second ${alarm % DAY}`);
draw('Month', series, 0, series.length);
draw('Day', series, alarm - DAY / 2, alarm + DAY / 2);
draw('Minutes', series, alarm - 120, alarm + 120);
store.close();
