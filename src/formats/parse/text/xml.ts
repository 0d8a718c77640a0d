// Streams XML with saxes, and builds small trees of the elements that a reader asks for.
import { InputError } from '../../faults.js';
import libraries from '../../libraries.cjs';

const MAX_DEPTH = 100;
const MAX_ATTRIBUTES = 1000;
/** The most elements and attributes that are held in memory at a time. */
const MAX_HELD = 2 ** 19;
/** At each of these characters, saxes may add one more piece to an open text or comment. Pieces take much memory. */
const BREAKS = /[-&?\]\r\t\n]/g;
const MAX_BREAKS = 2 ** 22;

export interface XmlElement {
  /** Without the prefix of its namespace. */
  name: string;
  attributes: Record<string, string | undefined>;
  parent: XmlElement | undefined;
  /** Only a wanted element and those inside it keep their children and their text. */
  children: XmlElement[];
  text: string;
  line: number;
  /** The number of its characters in the file. */
  length: number;
}

export interface XmlRequest {
  /** The name that the outermost element must have. */
  root: string;
  /** Is asked when an element opens. A wanted element is yielded when it closes, and is not among its parent's children. */
  isWanted(element: XmlElement): boolean;
  /** The most characters in a wanted element, and in any tag or text outside one. */
  limit: number;
}

export function* xmlElements(
  file: string,
  chunks: Iterable<string>,
  request: XmlRequest,
): Generator<XmlElement> {
  const parser = new (libraries.saxes().SaxesParser)();
  const open: { element: XmlElement; isWanted: boolean; start: number; heldBefore: number }[] = [];
  let ready: XmlElement[] = [];
  let current: XmlElement | undefined;
  let [wantedDepth, held, tags, attributes, skippedLines] = [0, 0, 0, 0, 0];
  /** Nothing before this position is still in memory. */
  let released = 0;
  const fault = (problem: string, code?: 'LIMIT'): InputError =>
    new InputError({ file, line: parser.line + skippedLines }, problem, code);

  parser.on('error', ({ message }) => {
    throw fault(`The XML is damaged or cut short: ${message.replace(/^\d+:\d+: |\.$/g, '')}.`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY')) throw fault('The XML defines entities, which are not supported.');
  });
  parser.on('attribute', () => {
    if (++attributes > MAX_ATTRIBUTES)
      throw fault(`A tag has more than ${MAX_ATTRIBUTES} attributes.`, 'LIMIT');
  });
  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    const [parent, line] = [current, parser.line + skippedLines];
    if (!parent && name !== request.root)
      throw fault(`The XML begins with <${name}>, not <${request.root}>.`);
    if (open.length >= MAX_DEPTH) throw fault(`The XML is nested more than ${MAX_DEPTH} deep.`, 'LIMIT');
    current = { name, attributes: tag.attributes, parent, children: [], text: '', line, length: 0 };
    const isWanted = request.isWanted(current);
    open.push({ element: current, isWanted, start: parser.position, heldBefore: held });
    if (wantedDepth === 0) released = parser.position;
    else held += 1 + attributes;
    attributes = 0;
    tags++;
    if (held > MAX_HELD) throw fault('The record has too many XML elements. Split it.', 'LIMIT');
    if (isWanted) wantedDepth++;
    else if (wantedDepth > 0) parent?.children.push(current);
  });
  const addText = (text: string): void => {
    if (current && wantedDepth > 0) current.text += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    const { element, isWanted, start, heldBefore } = open.pop() as (typeof open)[number];
    current = element.parent;
    if (!isWanted) return;
    element.length = parser.position - start;
    ready.push(element);
    held = heldBefore;
    if (--wantedDepth === 0) released = parser.position;
  });

  let [fed, breaks] = [0, 0];
  for (const chunk of chunks) {
    // XML allows nothing before its declaration, but templates often leave blank lines there.
    const text = fed === 0 ? chunk.trimStart() : chunk;
    if (fed === 0) skippedLines += chunk.slice(0, chunk.length - text.length).split('\n').length - 1;
    const before = tags;
    parser.write(text);
    breaks = tags === before ? breaks + (text.match(BREAKS)?.length ?? 0) : 0;
    if (breaks > MAX_BREAKS) throw fault('A text or a comment in the XML is too long.', 'LIMIT');
    if ((fed += text.length) - released > request.limit)
      throw fault(
        `The record is longer than the limit of ${request.limit / 2 ** 20} MiB. Split it.`,
        'LIMIT',
      );
    yield* ready;
    ready = [];
  }
  parser.close();
}

/** The encoding that XML declares in its first bytes. Unicode is left out, because the bytes show it more reliably. */
export function xmlEncoding(start: string): string | undefined {
  return /^\s*<\?xml[^>]*\sencoding\s*=\s*["'](?!utf|unicode)([\w-]+)/i.exec(start)?.[1];
}

export function childOf(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element?.children.find((child) => child.name === name);
}

export function childrenOf(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((child) => child.name === name) ?? [];
}
