import { mapLazily } from '../../formats/dataset/dataset.js';
import { openDataset } from '../../formats/dataset/open-dataset.js';
import { print, tell } from '../output.js';
import { withProgressBar } from '../progress-bar.js';
import type { Hit } from '../search/neighbours.js';
import { questionOf } from '../search/questions.js';
import { resultLines } from '../search/results.js';
import { QuestionSearcher } from '../search/searcher.js';
import { reading } from '../stores.js';
import type { SearchFlags } from '../usage.js';

export function searchCommand(db: string, name: string, flags: SearchFlags): void {
  reading(db, (store) => {
    const dataset = openDataset(store, name);
    const question = questionOf(dataset, flags);
    const searcher = new QuestionSearcher(dataset, flags);
    const count = question ? searcher.count(question) : 0;
    const hits = (): Iterable<Hit> => (question && count > 0 ? searcher.find(question) : []);
    withProgressBar((bar) => {
      const tracked = (): Iterable<Hit> => bar.track(hits(), 'Writing', 'entries', (done) => done / count);
      print(
        flags.count
          ? [`${count}\n`]
          : resultLines(dataset, tracked(), () => mapLazily(hits(), ({ item }) => item), flags),
      );
    }, true);
    if (count === 0 && !flags.count) tell('Nothing matches.');
    searcher.tellOfUnknown();
  });
}
