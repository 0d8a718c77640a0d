import { show } from '../../errors.js';
import type { Dataset } from '../../formats/dataset/dataset.js';
import { openDataset } from '../../formats/dataset/open-dataset.js';
import { groupAliases, type Paired, pairsOf } from '../../formats/dataset/pairs.js';
import { gridOf, jsonOfItem } from '../../formats/export/write.js';
import { type Line, print, tell } from '../output.js';
import { withProgressBar } from '../progress-bar.js';
import { countItems, itemReader } from '../search/searcher.js';
import { reading } from '../stores.js';
import { formatLines } from '../table.js';
import type { JoinFlags } from '../usage.js';

export function joinCommand(db: string, name: string, otherName: string | undefined, flags: JoinFlags): void {
  reading(db, (store) => {
    const a = openDataset(store, name);
    const b = otherName === undefined ? undefined : openDataset(store, otherName);
    const pairs = pairsOf(a, b, !flags.anyGroup, flags.count);
    if (b && !flags.anyGroup) tellOfUnsharedGroups(a, b);
    withProgressBar((bar) => {
      const tracked = bar.track(pairs, 'Joining', 'pairs');
      const lines = flags.count ? [`${countItems(tracked)}\n`] : pairLines(a, b ?? a, tracked, flags);
      if (flags.count) bar.clear();
      print(lines);
    }, !flags.count);
  });
}

function pairLines(a: Dataset, b: Dataset, pairs: Iterable<Paired[]>, { format }: JoinFlags): Iterable<Line> {
  const [itemOfA, itemOfB] = [a, b]
    .map(itemReader)
    .map((read) => (row: Paired) => (typeof row === 'object' ? row : read(row)));
  return formatLines(
    format,
    pairs,
    () => {
      const [left, right] = [a, b].map((dataset) => gridOf(dataset, dataset.all));
      return {
        header: [...left.header.map((name) => `a.${name}`), ...right.header.map((name) => `b.${name}`)],
        cellsOf: ([i, j]) => left.cellsOf(itemOfA(i)).concat(right.cellsOf(itemOfB(j))),
      };
    },
    ([i, j]) => ({ a: jsonOfItem(a, itemOfA(i)), b: jsonOfItem(b, itemOfB(j)) }),
  );
}

/** If one index says chr1 where the other says 1, or has no groups, the join would silently find no pairs. */
function tellOfUnsharedGroups(a: Dataset, b: Dataset): void {
  const [ofA, ofB] = [new Set(a.groups()), b.groups()];
  if (ofA.size + ofB.length === 0 || ofB.some((group) => ofA.has(group)) || groupAliases(a, b).size > 0)
    return;
  tell(
    `Indices ${show(a.name)} and ${show(b.name)} have no group in common. To pair entries whatever their groups, pass --any-group.`,
  );
}
