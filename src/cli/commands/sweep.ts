// merge, depth and gaps: each prints spans of the line, by group and in order.
import { invalid, mismatch, show } from '../../errors.js';
import type { Dataset } from '../../formats/dataset/dataset.js';
import { openDataset } from '../../formats/dataset/open-dataset.js';
import { bedField, type Cell, writtenCoordinates } from '../../formats/export/write.js';
import type { AnyKey } from '../../formats/parse/keys/spelling.js';
import type { Group, Interval, KeyType, SegmentTree } from '../../index.js';
import { isJsonObject } from '../../util/json.js';
import { UsageError } from '../failure.js';
import { type Line, print, tell } from '../output.js';
import { withProgressBar } from '../progress-bar.js';
import { lastUnitOf, lengthBetween, readLength } from '../search/lengths.js';
import { GroupNames, questionOf } from '../search/questions.js';
import { reading } from '../stores.js';
import { formatLines } from '../table.js';
import type { Sweep, SweepFlags } from '../usage.js';

type Span = Interval<KeyType> & { group?: Group; count?: number; depth?: number };
type Intervals = Extract<Dataset, { kind: 'intervals' }>;

const MEASURES = { merge: 'count', depth: 'depth', gaps: undefined } as const;

/** A sweep reads each leaf once, and filling a larger cache would only take time. */
const CACHE_BYTES = 2 ** 21;

export function sweepCommand(sweep: Sweep, db: string, name: string, flags: SweepFlags): void {
  reading(db, (store) => printSpans(sweep, openDataset(store, name), flags), CACHE_BYTES);
}

function printSpans(sweep: Sweep, dataset: Dataset, flags: SweepFlags): void {
  if (dataset.kind !== 'intervals')
    throw mismatch(dataset.name, `holds ${dataset.kind}, and ${sweep} is for intervals`);
  const groups = new GroupNames(dataset);
  const spans = longEnough(spansOf(sweep, dataset, groups, flags), dataset, flags);
  withProgressBar(
    (bar) => print(spanLines(bar.track(spans, 'Writing', 'spans'), sweep, dataset, groups, flags)),
    true,
  );
  groups.tellOfUnknown();
}

function spansOf(sweep: Sweep, dataset: Intervals, groups: GroupNames, flags: SweepFlags): Iterable<Span> {
  const tree = dataset.index;
  const question = questionOf(dataset, flags.region === undefined ? { range: '..', ...flags } : flags);
  if (!question) return [];
  const name = question.group ?? flags.group;
  if (flags.group !== undefined && name !== flags.group)
    throw new UsageError(
      `--region is on ${show(name)}, and --group says ${show(flags.group)}. Drop --group.`,
    );
  const group = name === undefined ? undefined : (groups.find(name) ?? name);
  const [begin, end] = question.coordinates;
  const sameGroup = !flags.anyGroup;
  if (sweep === 'depth') return tree.depths(begin, end, { group, sameGroup });
  if (sweep === 'gaps') {
    const isWhole = group !== undefined || flags.anyGroup || groups.all.size === 0;
    if (!isWhole && tree.scan().next().value?.group === undefined)
      tell('Entries without a group are left out. For what no entry at all covers, pass --any-group.');
    return gapsOf(tree, begin, end, isWhole ? [group] : groups.all, flags.range !== undefined);
  }
  const gap = readLength('--max-gap', flags.maxGap ?? '0', dataset);
  const lastUnit = lastUnitOf(dataset);
  return tree.merged(begin, end, {
    group,
    sameGroup,
    maxGap: typeof gap === 'bigint' ? gap + BigInt(lastUnit) : gap + lastUnit,
  });
}

/** The stretches before the first entry and after the last count as gaps only with `withOpen`. */
function* gapsOf(
  tree: SegmentTree<KeyType>,
  begin: AnyKey,
  end: AnyKey,
  groups: Iterable<Group | undefined>,
  withOpen: boolean,
): Generator<Span> {
  for (const group of groups) {
    for (const gap of tree.gaps(begin, end, { group }))
      if (withOpen || (gap.begin !== -Infinity && gap.end !== Infinity))
        yield { begin: gap.begin, end: gap.end, group };
  }
}

function longEnough(spans: Iterable<Span>, dataset: Dataset, { minLength }: SweepFlags): Iterable<Span> {
  if (minLength === undefined) return spans;
  const least = readLength('--min-length', minLength, dataset);
  const lastUnit = lastUnitOf(dataset);
  return (function* () {
    for (const span of spans) if (lengthBetween(span.begin, span.end, lastUnit) >= least) yield span;
  })();
}

function spanLines(
  spans: Iterable<Span>,
  sweep: Sweep,
  dataset: Dataset,
  groups: GroupNames,
  { format, anyGroup }: SweepFlags,
): Iterable<Line> {
  const measure = MEASURES[sweep];
  if (format === 'bed') return bedLines(spans, dataset);
  const hasGroups = groups.all.size > 0 && !anyGroup;
  const header = ['begin', 'end', ...(hasGroups ? ['group'] : []), ...(measure ? [measure] : [])];
  const cellsOf = (span: Span): Cell[] => {
    const [begin, end] = writtenCoordinates(dataset, [span.begin, span.end]);
    const cells: Cell[] = [begin ?? undefined, end ?? undefined];
    if (hasGroups) cells.push(span.group);
    if (measure) cells.push(span.count ?? span.depth);
    return cells;
  };
  return formatLines(
    format,
    spans,
    () => ({ header, cellsOf }),
    (span) => {
      const [begin, end] = writtenCoordinates(dataset, [span.begin, span.end]);
      return { begin, end, group: span.group, count: span.count, depth: span.depth };
    },
  );
}

/** A closed index counts from 1, as it does for `--region`. */
function* bedLines(spans: Iterable<Span>, dataset: Dataset): Generator<Line> {
  const { keys, name, profile } = dataset;
  const { key, closed } = keys.spelling;
  if (key === 'date' || key === 'ip')
    throw new UsageError(`Index ${show(name)} has ${key} keys, which BED cannot hold.`);
  // A record of zero length at 0 is stored from -1.
  const least = profile?.format === 'bed' ? 0 : -Infinity;
  let group: Group | undefined;
  let sequence = '';
  for (const span of spans) {
    // A closed run of doubles may stop just short of a whole position.
    let start = Math.max(closed ? Math.ceil(Number(span.begin)) - 1 : Number(span.begin), least);
    let end = closed ? Math.floor(Number(span.end)) : Number(span.end);
    if (span.count === 1 && Number(span.end) - Number(span.begin) === 2 && isZeroLength(span, dataset))
      start = --end;
    if (span.group === undefined || start < 0 || !Number.isSafeInteger(start) || !Number.isSafeInteger(end))
      throw invalid(
        `The span from ${span.begin} to ${span.end} does not fit BED, which needs a group and whole positions from 0. Use another --format.`,
      );
    if (closed && start === end) continue;
    if (span.group !== group) sequence = bedField((group = span.group));
    const value = span.count ?? span.depth;
    yield value
      ? [sequence, '\t', start, '\t', end, '\t', value, '\n']
      : [sequence, '\t', start, '\t', end, '\n'];
  }
}

/** Whether a span is one BED record of zero length. bedtools writes that as it was, and not as it is stored. */
function isZeroLength({ begin, end, group }: Span, dataset: Dataset): boolean {
  const [{ data }] = dataset.find({ coordinates: [begin, end], group });
  return isJsonObject(data) && data.zeroLength === true;
}
