import { show } from '../../errors.js';
import { AdviceError, counted } from '../../formats/advice.js';
import { type Dataset, mapLazily } from '../../formats/dataset/dataset.js';
import { openDataset } from '../../formats/dataset/open-dataset.js';
import type { ReadOptions } from '../../formats/index.js';
import { Lookahead } from '../../formats/parse/lookahead.js';
import type { TimedOptions } from '../../formats/parse/layouts/time-axis.js';
import { withSource } from '../../formats/parse/source.js';
import { SAMPLE_ROWS } from '../../formats/parse/tables/table.js';
import { inFlags, type Line, print, tell } from '../output.js';
import { withProgressBar } from '../progress-bar.js';
import { reading } from '../stores.js';
import type { SearchFlags } from '../usage.js';
import { type FileQuery, openQueries, QUERY_FLAGS, type QueryFile } from './query-file.js';
import { countLines, type Result, resultLines } from './results.js';
import { QuestionSearcher } from './searcher.js';

export function searchFileCommand(db: string, name: string, file: string, flags: SearchFlags): void {
  try {
    reading(db, (store) => searchEach(openDataset(store, name), file, flags));
  } catch (error) {
    if (error instanceof AdviceError)
      for (const hint of error.hints) hint.option = QUERY_FLAGS[hint.option] ?? hint.option;
    throw error;
  }
}

function searchEach(dataset: Dataset, file: string, flags: SearchFlags): void {
  const { begin, end, length, unit, point, geometry, layer, encoding, tz, dateOrder, decimal, skipInvalid } =
    flags;
  let invalidRows = 0;
  const options: TimedOptions = {
    ...{ begin, end, length, unit, point, geometry, layer, encoding, tz, dateOrder, decimal, skipInvalid },
    box: flags.box as ReadOptions['box'],
    time: flags.time,
    group: flags.groupBy,
    format: flags.queriesFormat,
    toLonLat: flags.toLonlat,
    onInvalid: (error) => {
      if (invalidRows++ === 0) tell(`Skipping ${inFlags(error.words, QUERY_FLAGS)}`);
    },
  };
  const searcher = new QuestionSearcher(dataset, flags);
  withSource(file, options, (source) => {
    const { bytes } = source.input;
    const { queries, rowsRead } = openQueries(source, dataset, options, flags.withQuery ?? false);
    withProgressBar((bar) => {
      const tracked = bar.track(
        queries,
        'Searching',
        'queries',
        () => bytes.size && bytes.bytesRead / bytes.size,
      );
      print(answerLines(dataset, searcher, { queries: tracked, rowsRead }, flags));
    }, true);
    source.input.close();
  });
  if (invalidRows > 0) tell(`Skipped ${counted(invalidRows, 'invalid row')}.`);
  searcher.tellOfUnknown();
}

function answerLines(
  dataset: Dataset,
  searcher: QuestionSearcher,
  file: QueryFile,
  flags: SearchFlags,
): Iterable<Line> {
  if (flags.count && !flags.withQuery) return bareCounts(searcher, file);
  const [names, queries] =
    flags.withQuery && ['table', 'csv'].includes(flags.format)
      ? fixColumns(file.queries)
      : [[], file.queries];
  if (flags.count)
    return countLines(
      mapLazily(queries, (query) => ({ query, count: searcher.count(query.question) })),
      flags,
      names,
    );
  function* results(): Generator<Result> {
    for (const query of queries) {
      let isMatched = false;
      for (const { item, distance } of searcher.find(query.question)) {
        isMatched = true;
        yield { item, distance, query };
      }
      if (!isMatched && flags.keepUnmatched) yield { query };
    }
  }
  return resultLines(dataset, results(), dataset.all, flags, names);
}

/** One line for each row of the file, which is empty for a bad row. */
function* bareCounts(searcher: QuestionSearcher, { queries, rowsRead }: QueryFile): Generator<Line> {
  let given = 0;
  for (const { number, question } of queries) {
    while (++given < number) yield '\n';
    yield [searcher.count(question), '\n'];
  }
  yield '\n'.repeat(rowsRead() - given);
}

/** Returns the columns of the first queries, and all the queries. The header is printed before the rest are read. */
function fixColumns(queries: Iterable<FileQuery>): [string[], Iterable<FileQuery>] {
  const namesOf = ({ fields }: FileQuery): string[] => [...(fields?.keys() ?? [])];
  const ahead = new Lookahead(
    queries[Symbol.iterator](),
    ({ question, fields = [] }) => JSON.stringify([question.geometry, ...fields]).length,
  );
  const names = new Set(ahead.peek(SAMPLE_ROWS).flatMap(namesOf));
  const checked = mapLazily(ahead, (query) => {
    for (const name of namesOf(query)) {
      if (names.has(name)) continue;
      names.add(name);
      tell(
        `The column ${show(name)} first appears in query ${query.number}, and is left out. --format jsonl keeps it.`,
      );
    }
    return query;
  });
  return [[...names], checked];
}
