// The parts of an Excel workbook (Office Open XML) that all its sheets share.
import { posix } from 'node:path';
import { show } from '../../../errors.js';
import { InputError } from '../../faults.js';
import { memberOf, WORKBOOK } from '../archive/contents.js';
import type { Folder, Part } from '../archive/parts.js';
import { Decoder } from '../text/decode.js';
import { MAX_ROW_LENGTH } from '../text/text-input.js';
import { childOf, type XmlElement, xmlElements } from '../text/xml.js';
import { builtInDisplay, type Display, displayOf } from './dates.js';

/** The shared texts, the styles and the list of sheets are held in memory, so their size is limited. */
const MAX_SHARED_BYTES = 256 * 2 ** 20;
const MAX_TEXTS = 2 ** 23;
const MAX_LISTED = 2 ** 17;

export interface Sheet {
  name: string;
  isHidden: boolean;
  /** Its path in the archive. */
  path: string;
}

export class Workbook {
  /** Without those that hold only a chart. */
  readonly sheets: Sheet[] = [];
  /** Cells refer to texts and to styles by their positions in these lists. */
  readonly texts: string[] = [];
  readonly displays: Display[] = [];
  /** Whether days are counted from 1904, as Excel for the Mac once did. */
  is1904 = false;

  constructor(
    readonly file: string,
    private readonly archive: Folder,
  ) {
    const paths = new Map<string | undefined, string>();
    for (const { attributes } of this.#list(
      'xl/_rels/workbook.xml.rels',
      'Relationships',
      /^Relationship$/,
    )) {
      const path = posix.resolve('/xl', attributes.Target ?? '').slice(1);
      const type = posix.basename(attributes.Type ?? '');
      paths.set(type === 'worksheet' ? `worksheet ${attributes.Id}` : type, path);
    }
    for (const { name, attributes } of this.#list(WORKBOOK, 'workbook', /^(sheet|workbookPr)$/)) {
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const path = paths.get(`worksheet ${id}`);
      if (name === 'workbookPr') this.is1904 ||= /^(1|true)$/.test(attributes.date1904 ?? '');
      else if (path)
        this.sheets.push({
          name: attributes.name ?? '',
          isHidden: /hidden/i.test(attributes.state ?? ''),
          path,
        });
    }
    const [styles, texts] = [paths.get('styles'), paths.get('sharedStrings')];
    if (styles) this.#readStyles(styles);
    // Some programs list this part although they wrote none.
    if (texts && this.#nameOf(texts))
      for (const item of this.#list(texts, 'sst', /^si$/, MAX_TEXTS)) this.texts.push(textIn(item));
  }

  /** Streams the elements with these names out of one part. */
  elements(part: Part, root: string, names: RegExp): Generator<XmlElement> {
    const text = new Decoder(part.file, 'utf-8').decode(part.chunks(0));
    const isWanted = ({ name }: XmlElement): boolean => names.test(name);
    return xmlElements(part.file, text, { root, isWanted, limit: MAX_ROW_LENGTH });
  }

  part(path: string): Part {
    const part = memberOf(this.archive, this.#nameOf(path) ?? path);
    if (part) return part;
    throw new InputError(this, `The workbook is damaged: ${show(path)} is missing. Get the file again.`);
  }

  /** The names of parts do not depend on letter case. */
  #nameOf(path: string): string | undefined {
    return [...this.archive.keys()].find((name) => name.toLowerCase() === path.toLowerCase());
  }

  *#list(path: string, root: string, names: RegExp, most = MAX_LISTED): Generator<XmlElement> {
    const part = this.part(path);
    const tooLarge = (limit: string): InputError =>
      new InputError(part, `It is larger than the limit of ${limit}. Save the sheet as CSV.`, 'LIMIT');
    if (part.size > MAX_SHARED_BYTES) throw tooLarge(`${MAX_SHARED_BYTES / 2 ** 20} MiB`);
    let count = 0;
    for (const element of this.elements(part, root, names)) {
      if (++count > most) throw tooLarge(`${most} items`);
      yield element;
    }
  }

  #readStyles(path: string): void {
    const defined = new Map<number, Display>();
    const ids: number[] = [];
    for (const { attributes, parent } of this.#list(path, 'styleSheet', /^(numFmt|xf)$/)) {
      const id = Number(attributes.numFmtId);
      if (parent?.name === 'numFmts') defined.set(id, displayOf(attributes.formatCode ?? ''));
      if (parent?.name === 'cellXfs') ids.push(id);
    }
    for (const id of ids) this.displays.push(defined.has(id) ? defined.get(id) : builtInDisplay(id));
  }
}

/** Joins the runs of a text, without the phonetic hints that Japanese Excel adds. */
export function textIn(item: XmlElement | undefined): string {
  const runs = item?.children.map((run) => (run.name === 'r' ? childOf(run, 't') : run)) ?? [];
  return unescaped(runs.map((run) => (run?.name === 't' ? run.text : '')).join(''));
}

/** Workbooks write the characters that XML forbids as `_x000D_`. */
export function unescaped(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}
