/*
 * The body of a monoid tree's node, after the header of `array-node.ts`.
 *
 *   i32     an inner node: each slot's child
 *   UTF-8   lines of the text of `value-text.ts`, with no newline after the last.
 *           A leaf: each value.
 *           An inner node: each slot's summary, then each slot's pending update, or an empty line.
 */
import { SpanliteError } from '../../errors.js';
import { type NodeCodec, NodeKind } from '../../storage/nodes/codec.js';
import { ARRAY_HEADER_BYTES, ArrayNode, Radix, readHeader, writeHeader } from '../tree/array-node.js';
import { allocateBytes, bytesOf, isUtf8, readUtf8, utf8Length, writeUtf8 } from '../../util/bytes.js';

/** With values of a few numbers each, a node fits a page. */
export const monoidRadix = new Radix(64, 32);

/** A string's header and its place in an array. */
const STRING_BYTES = 40;
/** V8's limit, which is the lowest among the engines. */
const MAX_STRING_LENGTH = 2 ** 29 - 24;
/** A node's lines are read as one string, and a UTF-16 unit takes up to three bytes. */
const MAX_NODE_CHARACTERS = Math.floor(MAX_STRING_LENGTH / 4);

/** Nodes hold text, so that the caller's functions cannot change cached values. */
export class MonoidNode extends ArrayNode {
  /** A leaf's values, or the summary of each slot's child. */
  texts: string[] = [];
  /** In an inner node: each slot's pending update, or ''. The slot's summary does not include it. */
  updates: string[] = [];

  constructor(level: number, size: number) {
    super(monoidRadix, level, size);
  }

  byteSize(): number {
    return (
      this.children.byteLength +
      STRING_BYTES * (this.texts.length + this.updates.length) +
      2 * this.#characters()
    );
  }

  checkSize(): void {
    if (this.#characters() <= MAX_NODE_CHARACTERS) return;
    throw new SpanliteError(
      'LIMIT',
      `Neighbouring values come to over ${MAX_NODE_CHARACTERS} characters as JSON. Keep less in each.`,
    );
  }

  #characters(): number {
    let characters = 0;
    for (const text of this.texts) characters += text.length;
    for (const text of this.updates) characters += text.length;
    return characters;
  }
}

export const monoidCodec: NodeCodec<MonoidNode> = { kind: NodeKind.monoid, encode, decode };

function encode(node: MonoidNode): Uint8Array {
  const lines = [...node.texts, ...node.updates].join('\n');
  const linesAt = ARRAY_HEADER_BYTES + node.children.byteLength;
  const bytes = allocateBytes(linesAt + utf8Length(lines));
  writeHeader(node, bytes);
  bytes.set(bytesOf(node.children), ARRAY_HEADER_BYTES);
  writeUtf8(bytes, lines, linesAt);
  return bytes;
}

function decode(bytes: Uint8Array): MonoidNode | undefined {
  const header = readHeader(monoidRadix, bytes);
  if (!header) return undefined;
  const node = new MonoidNode(header.level, header.size);
  const linesAt = ARRAY_HEADER_BYTES + node.children.byteLength;
  if (bytes.length <= linesAt || !isUtf8(bytes.subarray(linesAt))) return undefined;

  node.children.set(
    new Int32Array(bytes.buffer, bytes.byteOffset + ARRAY_HEADER_BYTES, node.children.length),
  );
  const lines = readUtf8(bytes, linesAt).split('\n');
  node.texts = lines.slice(0, node.count);
  node.updates = lines.slice(node.count);
  const isSound =
    lines.length === node.count + node.children.length &&
    !node.texts.includes('') &&
    node.children.every((child) => child >= 0);
  return isSound ? node : undefined;
}
