// Decides what a zip archive holds, from the names of its files.
import { someOf } from '../../advice.js';
import { InputError } from '../../faults.js';
import type { Folder, Part } from './parts.js';

/** The main files of a workbook and of a KMZ. */
export const WORKBOOK = 'xl/workbook.xml';
export const MAIN_KML = 'doc.kml';

/** Deflate packs real tables about 10 to 50 times. A large file that packs far better was made to waste time. */
const MAX_RATIO = 250;
const MAX_BYTES_AT_ANY_RATIO = 16 * 2 ** 20;

const DATA =
  /\.(csv|tsv|tab|txt|(geo|topo|nd)?json(l|s|seq)?|wkt|kml|gpx|gpkg|xlsx|bed|gff3?|gtf|vcf)(\.gz)?$/i;
const DOCUMENTATION = /(^|\/)(read.?me|licen[cs]e|copyright|copying|notice)[^/]*$/i;
const UNREAD: [member: RegExp, advice: string][] = [
  [/^xl\/workbook\.bin$/, 'a binary Excel workbook. Save it as .xlsx'],
  [/^content\.xml$/, 'an OpenDocument file. Save it as .xlsx, or save the sheet as CSV'],
  [/^(word|ppt)\//, 'a Word or PowerPoint document. Save the table as CSV'],
  [
    /\.gdbtable$/i,
    'a zipped Esri file geodatabase. Unpack it, and convert it with: ogr2ogr out.gpkg FOLDER.gdb',
  ],
];

/** Returns the one file of data in an archive, or undefined if the archive is a workbook, a KMZ or Shapefiles. */
export function dataFileIn(archive: Folder, file: string): Part | undefined {
  const names = [...archive.keys()];
  if (archive.has(WORKBOOK) || archive.has(MAIN_KML) || names.some((name) => /\.shp$/i.test(name)))
    return undefined;
  const advice = UNREAD.find(([member]) => names.some((name) => member.test(name)))?.[1];
  if (advice) throw new InputError({ file }, `This is ${advice}.`);
  const data = names.filter((name) => DATA.test(name) && !DOCUMENTATION.test(name));
  const [chosen] = [data, names].find(({ length }) => length === 1) ?? [];
  if (chosen !== undefined) return memberOf(archive, chosen);
  const problem =
    data.length > 1 ? `several files of data: ${someOf(data, 10)}` : 'no file of data that can be recognized';
  throw new InputError({ file }, `The zip archive holds ${problem}. Unpack it, and name one file.`);
}

/** Opens a file of text in an archive, unless it is a zip bomb. Returns undefined if there is no such file. */
export function memberOf(archive: Folder, name: string): Part | undefined {
  const part = archive.get(name)?.();
  if (!part || part.size <= Math.max(MAX_BYTES_AT_ANY_RATIO, MAX_RATIO * part.storedSize)) return part;
  const problem = `It unpacks to more than ${MAX_RATIO} times its size, which is the limit. If you trust it, unpack it or save it as CSV.`;
  throw new InputError(part, problem, 'LIMIT');
}
