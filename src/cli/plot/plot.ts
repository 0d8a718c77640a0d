import { counted } from '../../formats/advice.js';
import { openDataset } from '../../formats/dataset/open-dataset.js';
import { featureIndex } from '../../geo/index.js';
import type { KeyType, Store } from '../../index.js';
import { GroupNames, questionOf } from '../search/questions.js';
import type { PlotFlags } from '../usage.js';
import { drawMap } from './map.js';
import { page, TOP } from './svg.js';
import { drawTracks } from './tracks.js';

const NOUNS = { intervals: 'interval', boxes: 'rectangle', features: 'feature' };

/** An SVG picture of an index or a part of it: a map, or coverage tracks. Its size is bounded, whatever the index's. */
export function plotIndex(store: Store, name: string, flags: PlotFlags = {}): string {
  return store.snapshot(() => {
    const dataset = openDataset(store, name);
    const { kind } = dataset;
    const part = flags.region ?? flags.range ?? flags.box?.join();
    const question = part === undefined ? undefined : questionOf(dataset, flags);
    const groups = new GroupNames(dataset);
    if (question?.group !== undefined) question.group = groups.find(question.group) ?? question.group;
    groups.tellOfUnknown();
    const size = part === undefined ? dataset.size : question ? dataset.count(question) : 0;
    const contents = counted(size, NOUNS[kind]) + (part === undefined ? '' : ` in ${part}`);
    if (size === 0)
      return page(name, contents, {
        elements: [],
        bottom: TOP,
        notes: [part === undefined ? 'The index is empty.' : 'Nothing is there.'],
      });
    if (kind === 'intervals') {
      const stretch = question && {
        begin: question.coordinates[0],
        end: question.coordinates[1],
        group: question.group,
      };
      return page(name, contents, drawTracks(store.segmentTree<KeyType>(name), stretch));
    }
    const [x1, y1, x2, y2] = (question?.coordinates ?? []) as number[];
    const features = kind === 'features' ? featureIndex(store, name) : undefined;
    return page(
      name,
      contents,
      drawMap({ set: store.rectangleSet(name), features, box: question && { x1, y1, x2, y2 }, size }),
    );
  });
}
