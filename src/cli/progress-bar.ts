import { isatty } from 'node:tty';
import { counted } from '../formats/advice.js';
import { mapLazily } from '../formats/dataset/dataset.js';
import type { ImportProgress } from '../formats/index.js';
import type { Progress } from '../index.js';
import { isWatched, tellRaw } from './output.js';

const WIDTH = 24;
/** Work that ends sooner shows no bar. */
const FIRST_DRAW_MS = 250;
const REDRAW_MS = 100;
const ITEMS_PER_LOOK = 64;
const CLEAR_LINE = '\r\x1b[K';

/** One line on standard error, if that is a terminal. */
export class ProgressBar {
  readonly #isShown: boolean;
  #nextDraw = performance.now() + FIRST_DRAW_MS;
  #isDrawn = false;

  constructor(besideResults: boolean) {
    this.#isShown = isWatched() && !(besideResults && isatty(1));
  }

  readonly update = ({
    phase,
    done,
    total,
    bytesRead = 0,
    bytesTotal,
  }: Progress & Partial<ImportProgress>): void => {
    const share = phase === 'load' && bytesTotal ? bytesRead / bytesTotal : total ? done / total : undefined;
    this.#draw(phase === 'load' ? 'Reading' : 'Building', counted(done, 'entry', 'entries'), share);
  };

  /**
   * Yields the items, and shows how many have passed. `shareOf` returns the fraction of the work that is done, if it
   * is known.
   */
  track<T>(
    items: Iterable<T>,
    label: string,
    nouns: string,
    shareOf?: (done: number) => number | undefined,
  ): Iterable<T> {
    if (!this.#isShown) return items;
    let done = 0;
    return mapLazily(items, (item) => {
      if (++done % ITEMS_PER_LOOK === 0) this.#draw(label, counted(done, nouns, nouns), shareOf?.(done));
      return item;
    });
  }

  /** `share` is from 0 to 1, or undefined if the end is not known. */
  #draw(label: string, done: string, share: number | undefined): void {
    if (!this.#isShown || performance.now() < this.#nextDraw) return;
    this.#nextDraw = performance.now() + REDRAW_MS;
    this.#isDrawn = true;
    const percent = Math.floor(Math.min(share ?? 0, 1) * 100);
    const bar =
      share === undefined ? '' : ` [${'#'.repeat((percent * WIDTH) / 100).padEnd(WIDTH, '-')}] ${percent}%`;
    tellRaw(`${CLEAR_LINE}${label}${bar} ${done}`);
  }

  /** Must come before any other output. */
  clear(): void {
    if (this.#isDrawn) tellRaw(CLEAR_LINE);
    this.#isDrawn = false;
  }
}

/** With `besideResults`, the bar stays hidden if the results go to the terminal too. */
export function withProgressBar<T>(work: (bar: ProgressBar) => T, besideResults = false): T {
  const bar = new ProgressBar(besideResults);
  try {
    return work(bar);
  } finally {
    bar.clear();
  }
}
