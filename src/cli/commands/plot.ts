import { randomUUID } from 'node:crypto';
import { existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { show } from '../../errors.js';
import { counted } from '../../formats/advice.js';
import { openDataset } from '../../formats/dataset/open-dataset.js';
import { during } from '../../formats/dataset/plane.js';
import type { Store } from '../../index.js';
import { UsageError } from '../failure.js';
import { print, tell } from '../output.js';
import { drawMap } from '../plot/map.js';
import { page, TOP } from '../plot/svg.js';
import { drawTracks } from '../plot/tracks.js';
import { GroupNames, questionOf } from '../search/questions.js';
import { reading } from '../stores.js';
import type { PlotFlags } from '../usage.js';

const NOUNS = { intervals: 'interval', boxes: 'rectangle', features: 'feature' };

export function plotCommand(db: string, name: string, file: string, flags: PlotFlags): void {
  const svg = reading(db, (store) => plotIndex(store, name, flags));
  if (file === '-') return print([svg]);
  const identity = (path: string): string => {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev} ${ino}`;
  };
  if (existsSync(file) && identity(file) === identity(db))
    throw new UsageError(`${show(file)} is the database. Name an .svg file.`);
  writeWhole(file, svg);
  tell(`Wrote ${file}.`);
}

/**
 * Draws an index, or a part of it, as an SVG map or as coverage tracks. The picture's size is bounded, however large
 * the index is.
 */
export function plotIndex(store: Store, name: string, flags: PlotFlags = {}): string {
  return store.snapshot(() => {
    const dataset = openDataset(store, name);
    const { kind } = dataset;
    const parts = [flags.region, flags.box?.join(), flags.range].filter((each) => each !== undefined);
    const part = parts.length > 0 ? parts.join(' during ') : undefined;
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
      return page(name, contents, drawTracks(dataset.index, stretch));
    }
    const [x1, y1, x2, y2] = (question?.coordinates ?? []) as number[];
    const features = kind === 'features' ? dataset.index : undefined;
    const set = kind === 'boxes' ? during(dataset.index, question?.time) : store.rectangleSet(name);
    return page(name, contents, drawMap({ set, features, box: flags.box && { x1, y1, x2, y2 }, size }));
  });
}

/**
 * Writes a temporary file and renames it, so that a full disk leaves the old file intact. A device or a pipe is
 * written directly.
 */
function writeWhole(file: string, text: string): void {
  const old = statSync(file, { throwIfNoEntry: false });
  if (old ? !old.isFile() || file.startsWith('/dev/std') : !existsSync(dirname(file)))
    return writeFileSync(file, text);
  const path = old ? realpathSync(file) : file;
  const draft = join(dirname(path), `.spanlite-plot-${randomUUID()}`);
  try {
    writeFileSync(draft, text, { flush: true, mode: old?.mode });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
