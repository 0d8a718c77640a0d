import {
  type Form,
  holds,
  indexOfName,
  simplify,
  type Table,
  type Wanted,
  wordsOf,
} from '../tables/table.js';

/** Columns that may hold the coordinates. */
export interface Choice {
  form: Form;
  columns: number[];
  /** It is used only if no other choice holds plain keys. */
  isFallback?: boolean;
  /** The index came from columns of these names. */
  isEarlier?: boolean;
}

interface UsualNames {
  form: Form;
  /** Sets of names, with commas between the sets. */
  sets: string;
  /** The names share other text, as `start_date` and `end_date` do. */
  affixed?: true;
  /** Each name may have a time or a unit beside it, as `start_time` and `duration_ms` have. */
  timed?: true;
  /** The only text that the names may share. */
  affixes?: RegExp;
  queriesOnly?: true;
}

const BOXES = `x1 y1 x2 y2, minx miny maxx maxy, xmin ymin xmax ymax, west south east north, x0 y0 x1 y1,
  minlon minlat maxlon maxlat, lonmin latmin lonmax latmax, lon1 lat1 lon2 lat2, left bottom right top, left top right bottom`;
const ENDS = `begin end, start end, from to, start stop, start finish, from until, since until`;
const TENSED_ENDS = 'started ended, started finished, starts ends, begins ends, checkin checkout';
const sized = (places: string[]): string =>
  places.flatMap((xy) => [`${xy} width height`, `${xy} w h`]).join(', ');
const CORNERS = sized(['x y', 'left top', 'left bottom', 'xmin ymin', 'minx miny', 'x1 y1', 'x0 y0']);
const CENTRES = sized([
  'cx cy',
  'xc yc',
  'xcenter ycenter',
  'centerx centery',
  'xcentre ycentre',
  'centrex centrey',
]);
const LENGTHS =
  'duration length len dur elapsed dauer size count hours minutes mins seconds days nights'.split(' ');
const withLengths = (starts: string): string =>
  LENGTHS.flatMap((length) => starts.split(' ').map((start) => `${start} ${length}`)).join(', ');

/** Likeliest first. */
const USUAL_NAMES: UsualNames[] = [
  { form: 'box', sets: BOXES },
  { form: 'box', sets: BOXES, affixed: true },
  // With any affix allowed, these four pairs would match too much: first_name, max_price.
  { form: 'ends', sets: `${ENDS}, first last, low high, lower upper, min max, ${TENSED_ENDS}` },
  { form: 'ends', sets: `${ENDS}, ${TENSED_ENDS}`, affixed: true },
  { form: 'centre', sets: CENTRES },
  { form: 'corner', sets: CORNERS },
  { form: 'point', sets: 'lon lat, x y, easting northing' },
  { form: 'point', sets: 'lon lat', affixed: true },
  { form: 'ends', sets: 'firstip lastip, ipfirst iplast' },
  { form: 'key', sets: 'cidr, network, prefix, subnet' },
  { form: 'corner', sets: 'x y width height, x y w h, left top width height', affixed: true },
  {
    form: 'ends',
    sets: `${ENDS}, ${TENSED_ENDS}, clockin clockout, in out, von bis, beginn ende, start ende, début fin, inicio fin`,
    timed: true,
  },
  {
    form: 'length',
    sets: withLengths('start begin started starts from onset offset checkin beginn'),
    timed: true,
  },
  {
    form: 'key',
    sets: 'at, ip, address, time, timestamp, datetime, date, position, pos, value',
    queriesOnly: true,
  },
  {
    form: 'length',
    sets: 'timestamp duration, datetime duration, time duration, date days, date nights',
    timed: true,
  },
  { form: 'ends', sets: 'first last', affixed: true, affixes: /day|date|time|night|seen|at$/ },
];
/** The rows from here on are weaker evidence. They apply only if none of the rows above fits the file. */
const FIRST_FALLBACK = USUAL_NAMES.findIndex(({ form, affixed }) => form === 'corner' && affixed);

const TIME_WORDS = /(date|datum|time|zeit|at|utc|local)+$|^(date|time|clock|punch)(?=in$|out$)/;
const UNIT_WORDS =
  /(in)?(ms|millis|milliseconds|s|secs?|seconds|mins?|minutes|h|hrs?|hours|std|stunden|minuten|d|days|decimal|bytes|bp|h*m+s*)$/;
/** Each choice is tested against the rows, so a header with thousands of likely names is cut off here. */
const MOST_CHOICES = 100;

/** The columns that name a sequence, which is the default group. */
const SEQUENCE = /^(chrom|chr|chromosome(name|scaffoldname)?|seqid|seqnames?)$/;
/** More names for it, which count only beside a column of positions. */
const CONTIG = /^(contig|scaffold|(hg\d+|grch\d+)?chr(om|omosome)?(id|name|hg\d+|b\d+|grch\d+)?)$/;
const POSITION =
  /^((chr|chrom|gen|physical|snp)?pos(ition)?(bp)?|bp|basepair(location|position)?)((hg|grch|b|build)\d+)?$/;

/** Every set of usual names in a header, likeliest first. */
export function keysByName(names: string[], { coordinates, earlier, isQuery }: Wanted): Choice[] {
  const words = names.map((name) => (name.length > 100 || !/\p{L}/u.test(name) ? [] : wordsOf(name)));
  const joined = words.map((each) => each.join(''));
  const exact = firstColumns(joined);
  const bare = firstColumns(joined.map(withoutTime), exact);
  const choices = USUAL_NAMES.flatMap(
    ({ form, sets, affixed, affixes = /^/, timed, queriesOnly }, row): Choice[] => {
      if (queriesOnly && !isQuery) return [];
      const found = sets.split(/,\s+/).flatMap((list) => {
        const set = list.split(' ');
        return affixed
          ? withAffixes(set, words, joined, form).filter(([column]) => affixes.test(joined[column]))
          : [set.map((name) => (timed ? bare : exact).get(name) ?? -1)];
      });
      return found.map((columns) => ({ form, columns, isFallback: row >= FIRST_FALLBACK }));
    },
  );
  const position = positionChoice(joined);
  const firstFallback = choices.findIndex(({ isFallback }) => isFallback);
  if (position) choices.splice(firstFallback, 0, position);
  if (earlier)
    choices.unshift({
      form: earlier.form,
      columns: earlier.names.map((name) => indexOfName(names, name)),
      isEarlier: true,
    });
  return choices
    .filter(
      ({ form, columns }) =>
        !columns.includes(-1) && coordinatesOf(form) === (coordinates ?? coordinatesOf(form)),
    )
    .slice(0, MOST_CHOICES);
}

/** A table of variants has a sequence and one position, and sometimes an end. */
function positionChoice(names: string[]): Choice | undefined {
  const position = names.findIndex((name) => POSITION.test(name));
  if (position < 0 || !names.some((name) => SEQUENCE.test(name) || CONTIG.test(name))) return undefined;
  const end = names.findIndex((name) => /^(end|endpos|posend|stop)$/.test(name));
  return end < 0
    ? { form: 'position', columns: [position], isFallback: true }
    : { form: 'ends', columns: [position, end], isFallback: true };
}

export function isPositionName(name: string): boolean {
  return POSITION.test(simplify(name));
}

/** The sequence column of a table of positions. Without a header, it is the first column if that has names such as chr1. */
export function contigColumn(table: Table): number | undefined {
  if (!table.isNamed)
    return table.names.length > 1 && holds(table, 0, (text) => /^chr\w/i.test(text)) ? 0 : undefined;
  const column = table.names.findIndex((name) => CONTIG.test(simplify(name)));
  return sequenceColumn(table) ?? (column < 0 ? undefined : column);
}

export function isSequenceName(name: string): boolean {
  return SEQUENCE.test(simplify(name));
}

export function sequenceColumn({ names }: Table): number | undefined {
  const column = names.findIndex(isSequenceName);
  return column < 0 ? undefined : column;
}

export function coordinatesOf(form: Form): 2 | 4 {
  return form === 'ends' || form === 'length' || form === 'key' || form === 'position' ? 2 : 4;
}

/** `start` for `start_time` or `start_ms`, and `duration` for `duration_minutes` or `trip_duration`. */
function withoutTime(name: string): string {
  const [, start] =
    /^(start|begin|onset|offset|length|len|duration|dur|elapsed|dauer|size)(?=.)/.exec(name) ?? [];
  const stem = name.replace(TIME_WORDS, '');
  if (start && name.slice(start.length).replace(UNIT_WORDS, '').replace(TIME_WORDS, '') === '') return start;
  return name.includes('duration') ? 'duration' : stem;
}

/** The first column with each text, after those that are `known`. */
function firstColumns(texts: (string | undefined)[], known?: Map<string, number>): Map<string, number> {
  const columns = new Map(known);
  texts.forEach((text, column) => text && !columns.has(text) && columns.set(text, column));
  return columns;
}

/** Columns that have the same text around the words of a set: start_date and end_date, west_lon and south_lat. */
function withAffixes(set: string[], words: string[][], joined: string[], form: Form): number[][] {
  const around = (word: string): Map<string, number> =>
    firstColumns(
      words.map((name, column) => {
        if (!joined[column].includes(word[0])) return undefined;
        // Sizes have short names, which count only as words of their own.
        if (form === 'corner')
          return name.includes(word) ? name.map((each) => (each === word ? '*' : each)).join('') : undefined;
        const dropsAxis = form === 'box' && !word.includes('l');
        const text = dropsAxis
          ? name.filter((each) => each !== 'lon' && each !== 'lat').join('')
          : joined[column];
        if (text.startsWith(word)) return `*${text.slice(word.length)}`;
        if (text.endsWith(word)) return `${text.slice(0, -word.length)}*`;
        return name.includes(word) ? text.replace(word, '*') : undefined;
      }),
    );
  const first = around(set[0]);
  if (first.size === 0) return [];
  const maps = [first, ...set.slice(1).map(around)];
  const isTime = (affixes: string): number => Number(/date|time|^\*at$/.test(affixes));
  return (
    [...first.keys()]
      .filter((affixes) => maps.every((map) => map.has(affixes)))
      // Coordinates of places are not the ends of an interval: start_lat and end_lat.
      .filter((affixes) => form === 'box' || !/^\*?(lat|lon|x|y)\*?$/.test(affixes))
      .sort((a, b) => isTime(b) - isTime(a))
      .map((affixes) => maps.map((map) => map.get(affixes) as number))
  );
}
