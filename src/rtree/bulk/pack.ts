import type { ProgressMeter } from '../../util/progress.js';
import type { SpillFile } from '../../storage/spill-file.js';
import type { Partitioner } from './partition.js';
import { distribute } from './distribute.js';
import { type Forest, type ForestHead, MAX_TIERS } from '../forest.js';
import { BoxNode, CHILD, type Item, RUN, runsFor, tagOf } from '../node.js';
import { takeOversize } from '../oversize.js';
import { RecordFile, Records } from './records.js';

/**
 * A tree of many leaves is packed only this full. Otherwise the first inserts would split every leaf. A packed index
 * is seldom edited, and gets full leaves.
 */
const LEAF_FILL = 0.92;
const MANY_LEAVES = 1000;

/**
 * Collects entries, and then packs R-trees from them in bounded memory. It partitions top-down, as OMT
 * (overlap-minimizing top-down) does, and writes the nodes bottom-up.
 */
export class Packer {
  readonly #memory: Records;
  readonly #partitioner: Partitioner;
  readonly #leaf: BoxNode;
  #leafSize = 0;
  #input: RecordFile;
  /** For each level, the node that is taking children. */
  #open: (BoxNode | undefined)[] = [];
  #leaves = 0;
  #lastTier = false;
  #meter: ProgressMeter | undefined;

  constructor(
    private readonly forest: Forest,
    private readonly file: SpillFile,
    private readonly memoryBytes: number,
  ) {
    const { space, layout } = forest;
    this.#memory = new Records(layout, 64, memoryBytes);
    this.#partitioner = space.partitioner(this.#memory);
    this.#leaf = new BoxNode(layout, 0, 0, 0, layout.leafCapacity);
    this.#input = new RecordFile(file, this.#memory, memoryBytes);
  }

  get isEmpty(): boolean {
    return this.#input.count === 0;
  }

  add({ box, group, id, weight, payload }: Item): void {
    this.#input.push(box, 0, group, id, tagOf(id), weight, payload);
  }

  /** Writes the nodes. The entries that are too long for one tier are the input of the next. */
  build(meter: ProgressMeter): ForestHead {
    const roots: number[] = [];
    this.#meter = meter;
    while (this.#input.count > 0) {
      const input = this.#input;
      this.#input = new RecordFile(this.file, new Records(this.forest.layout), this.memoryBytes / 16);
      this.#lastTier = roots.length === MAX_TIERS - 1;
      const { leafCapacity, packed } = this.forest.layout;
      const leavesRoom = !packed && input.count > leafCapacity * MANY_LEAVES;
      this.#leafSize = Math.round(leafCapacity * (leavesRoom ? LEAF_FILL : 1));
      this.#packList(input);
      roots.push(this.#finishTree());
    }
    return { roots, leaves: this.#leaves };
  }

  #packList(list: RecordFile): void {
    const { forest, memoryBytes } = this;
    if (list.bytes > memoryBytes && list.count > forest.layout.leafCapacity) {
      for (const part of distribute(forest.space, list, memoryBytes)) this.#packList(part);
      return;
    }
    const records = list.load(this.#memory);
    const partitioner = this.#partitioner;
    partitioner.reset(records);
    for (let low = 0, high = 0; low < records.count; low = high) {
      const group = partitioner.groupAt(low);
      while (high < records.count && partitioner.groupAt(high) === group) high++;
      this.#packGroup(records, low, high);
    }
  }

  /** A group shares with others only the node that holds all of it, and the nodes above. */
  #packGroup(records: Records, low: number, high: number): void {
    const { innerCapacity } = this.forest.layout;
    const leaves = Math.ceil((high - low) / this.#leafSize);
    let level = 1;
    while (innerCapacity ** level < leaves) level++;
    for (let below = 1; below < level; below++) this.#close(below);
    const children = Math.ceil(leaves / innerCapacity ** (level - 1));
    if ((this.#open[level]?.count ?? 0) + children > innerCapacity) this.#close(level);
    this.#partitioner.prepare(low, high, leaves);
    this.#packChildren(records, low, high, level);
  }

  /** Makes a range the children of the open node at `level`. */
  #packChildren(records: Records, low: number, high: number, level: number): void {
    const { innerCapacity } = this.forest.layout;
    const children = Math.ceil((high - low) / (this.#leafSize * innerCapacity ** (level - 1)));
    this.#partitioner.divide(low, high, this.#leafSize, children, (first, end) => {
      if (level === 1) return this.#packLeaf(records, first, end);
      this.#packChildren(records, first, end, level - 1);
      this.#close(level - 1);
    });
  }

  #packLeaf(records: Records, low: number, high: number): void {
    const partitioner = this.#partitioner;
    const leaf = this.#leaf;
    const { boxes, refs, weights, payloads, stride } = records;
    const { order } = partitioner;
    partitioner.divide(low, high, RUN, runsFor(high - low));
    leaf.reset(partitioner.groupAt(low));
    records.prefetch(order, low, high);
    for (let position = low; position < high; position++) {
      const i = order[position];
      leaf.setEntry(
        position - low,
        boxes,
        i * stride,
        records.idAt(i),
        refs[2 * i],
        weights?.[i],
        payloads?.at(i),
      );
    }
    const oversize =
      this.#lastTier || records.count <= this.forest.layout.leafCapacity ? undefined : takeOversize(leaf);
    for (let slot = 0; oversize && slot < oversize.count; slot++) this.add(oversize.itemAt(slot));
    this.#leaves++;
    this.#write(leaf);
    // Negative groups hold second copies of entries.
    if (leaf.group >= 0) this.#meter?.advance(leaf.count);
  }

  #write(node: BoxNode): void {
    const { nodes, layout } = this.forest;
    const { innerCapacity } = layout;
    const level = node.level + 1;
    nodes.append(node);
    if (this.#open[level]?.count === innerCapacity) this.#close(level);
    (this.#open[level] ??= new BoxNode(layout, level, 0, 0, innerCapacity)).pushChild(node);
  }

  #close(level: number): void {
    const node = this.#open[level];
    if (!node) return;
    this.#open[level] = undefined;
    this.#write(node);
  }

  /** Closes the open nodes from the bottom, until only one child is left. That child is the root. */
  #finishTree(): number {
    for (let level = 1; ; level++) {
      const node = this.#open[level];
      if (node?.count === 1 && level === this.#open.length - 1) {
        this.#open = [];
        return node.ref(0, CHILD);
      }
      this.#close(level);
    }
  }
}
