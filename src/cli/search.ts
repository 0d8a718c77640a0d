import { show } from '../errors.js';
import { counted, type InputError } from '../formats/faults.js';
import type { ReadOptions } from '../formats/index.js';
import { openView } from '../formats/open-view.js';
import { withSource } from '../formats/source.js';
import type { Item, Question, View } from '../formats/view.js';
import { csvLines, gridOf, jsonLine } from '../formats/write.js';
import { UsageError } from './failure.js';
import { print, tell } from './output.js';
import { withProgressBar } from './progress-bar.js';
import { flatAxes, groupFinder, type QuestionFlags, questionOf, questionsIn } from './questions.js';
import { reading } from './stores.js';
import { tableLines } from './table.js';

export interface SearchFlags
  extends
    QuestionFlags,
    Pick<ReadOptions, 'begin' | 'end' | 'point' | 'encoding' | 'decimal' | 'skipInvalid'> {
  queries?: string;
  queriesFormat?: ReadOptions['format'];
  group?: string;
  groupBy?: string;
  count?: boolean;
  nearest?: number;
  format: 'table' | 'jsonl' | 'csv';
}

export function searchCommand(db: string, name: string, flags: SearchFlags): void {
  reading(db, (store) => {
    const view = openView(store, name);
    const searcher = new Searcher(view, flags);
    if (flags.queries === undefined) searchOnce(view, searcher, flags);
    else searchEach(view, searcher, flags.queries, flags);
  });
}

function searchOnce(view: View, searcher: Searcher, flags: SearchFlags): void {
  const question = questionOf(view, flags);
  const count = question ? searcher.count(question) : 0;
  const items = (): Iterable<Item> => (question && count ? searcher.find(question) : []);
  print(flags.count ? [`${count}\n`] : resultLines(view, items(), items, flags));
  if (count === 0 && !flags.count) tell('Nothing matches.');
  searcher.tellOfUnknownGroup();
}

function searchEach(view: View, searcher: Searcher, file: string, flags: SearchFlags): void {
  const { begin, end, point, box, groupBy, queriesFormat, encoding, tz, dateOrder, decimal, skipInvalid } =
    flags;
  let invalidRows = 0;
  const options: ReadOptions = {
    ...{ begin, end, point, encoding, tz, dateOrder, decimal, skipInvalid },
    box: box as ReadOptions['box'],
    group: groupBy,
    format: queriesFormat,
    onInvalid: (error: InputError) => void (invalidRows++ === 0 && tell(`Skipping ${error.message}`)),
  };
  withSource(file, options, (source) => {
    withProgressBar((bar) => {
      const { bytes } = source.input;
      let query = 0;
      function* numbered(): Generator<Question | undefined> {
        for (const question of questionsIn(source, view, options)) {
          if (++query % 1024 === 0) bar.draw('Searching', query, bytes.size && bytes.bytesRead / bytes.size);
          yield question;
        }
      }
      function* counts(): Generator<string> {
        for (const question of numbered()) yield question ? `${searcher.count(question)}\n` : '\n';
      }
      function* items(): Generator<Item> {
        for (const question of numbered())
          if (question) for (const item of searcher.find(question)) yield { ...item, query };
      }
      print(flags.count ? counts() : resultLines(view, items(), view.all, flags));
    }, true);
    source.input.close();
  });
  if (invalidRows > 0) tell(`Skipped ${counted(invalidRows, 'invalid row')}.`);
  searcher.tellOfUnknownGroup();
}

function* resultLines(
  view: View,
  items: Iterable<Item>,
  again: () => Iterable<Item>,
  flags: SearchFlags,
): Generator<string> {
  if (flags.format === 'jsonl') {
    for (const item of items) yield jsonLine(view, item);
    return;
  }
  const extras = [
    ...(flags.nearest ? ['distance' as const] : []),
    ...(flags.queries ? ['query' as const] : []),
  ];
  yield* (flags.format === 'csv' ? csvLines : tableLines)(gridOf(view, again, extras), items);
}

/** Applies `--group` and `--nearest` to each question. */
class Searcher {
  #findGroup: ReturnType<typeof groupFinder> | undefined;
  #hasGroups: boolean | undefined;
  #unknownGroup: string | number | undefined;

  constructor(
    private readonly view: View,
    private readonly flags: SearchFlags,
  ) {}

  find(question: Question): Iterable<Item> {
    const { nearest } = this.flags;
    const aimed = this.#aim(question);
    if (!aimed) return [];
    return nearest ? this.view.nearest(pointOnly(aimed), nearest) : this.view.find(aimed);
  }

  count(question: Question): number {
    if (this.flags.nearest) return [...this.find(question)].length;
    const aimed = this.#aim(question);
    return aimed ? this.view.count(aimed) : 0;
  }

  /** A file that says chr1 where the index says 1 would otherwise match nothing without a word. */
  tellOfUnknownGroup(): void {
    if (this.#unknownGroup === undefined) return;
    const known = this.view.groups();
    const some = `${known.slice(0, 8).map(show).join(', ') || 'none'}${known.length > 8 ? ' and more' : ''}`;
    tell(`The index has no group ${show(this.#unknownGroup)}. It has ${some}.`);
  }

  /** Undefined if no entry is in the question's group. */
  #aim({ coordinates, group: own }: Question): Question | undefined {
    const { group: only, groupBy, queries } = this.flags;
    // The sequence names of a query file mean nothing to an index that has no groups.
    const isMoot =
      own !== undefined &&
      queries !== undefined &&
      groupBy === undefined &&
      !(this.#hasGroups ??= this.view.groups().length > 0);
    const name = (isMoot ? undefined : own) ?? only;
    if (name === undefined) return { coordinates };
    if (only !== undefined && String(name) !== only) return undefined;
    const group = (this.#findGroup ??= groupFinder(this.view))(name);
    if (group === undefined) this.#unknownGroup ??= name;
    return group === undefined ? undefined : { coordinates, group };
  }
}

function pointOnly(question: Question): Question {
  if (flatAxes(question.coordinates).every(Boolean)) return question;
  throw new UsageError('--nearest measures from a point, and this query is a range or a box.');
}
