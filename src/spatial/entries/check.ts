import { checkForest } from '../../rtree/check.js';
import { type BoxNode, type Item, tagOf } from '../../rtree/node.js';
import { findLeaf } from '../../rtree/insert/remove.js';
import { everywhere } from '../../rtree/space.js';
import { visit } from '../../rtree/query/visit.js';
import { show } from '../../errors.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import { parseJson } from '../../util/json.js';
import { addRow, explains, mixWord, type RowChecksum } from '../../storage/tables/row-checksum.js';
import { type EntrySet, weightAt } from './entry-set.js';
import { queryOfAll, UNGROUPED } from './groups.js';

/** A digest of a set of items that does not depend on their order, so the rows and the leaves are each read once. */
export class Digest {
  readonly #sums = new Int32Array(2);
  readonly #double = new Float64Array(1);
  readonly #words = new Int32Array(this.#double.buffer);

  add(
    boxes: Float64Array,
    at: number,
    length: number,
    group: number,
    tag: number,
    weight: number,
    times = 1,
  ): void {
    for (let lane = 0; lane < 2; lane++) {
      let hash = mixWord(mixWord(lane + 1, group), tag);
      for (let i = 0; i <= length; i++) {
        this.#double[0] = i < length ? boxes[at + i] : weight;
        hash = mixWord(mixWord(hash, this.#words[0]), this.#words[1]);
      }
      this.#sums[lane] += Math.imul(hash, times);
    }
  }

  get isZero(): boolean {
    return this.#sums[0] === 0 && this.#sums[1] === 0;
  }
}

export const NO_BOX = new Float64Array(0);

/** Checks the trees, the groups and the totals against the rows. */
export function checkEntries(set: EntrySet, rows: Iterable<EntryRow>, audit: NodeAudit<BoxNode>): void {
  const { head } = set.index;
  const { stride } = set.shape.space;
  const items = new Digest();
  const members = new Digest();

  checkForest(head, audit, (leaf) => {
    for (let slot = 0; slot < leaf.count; slot++)
      items.add(leaf.boxes, leaf.boxAt(slot), stride, leaf.group, leaf.refs[slot], leaf.weightAt(slot));
  });
  const treesAreSound = audit.problems.length === 0;

  let size = 0;
  const difference: RowChecksum = [...(head.checksum ?? [0, 0])];
  const subtract = ({ box, group, id, weight = 1 }: Item): void =>
    items.add(box, 0, stride, group, tagOf(id), weight, -1);
  for (const row of rows) {
    size++;
    addRow(difference, row, -1);
    const group = checkRow(set, row, audit);
    if (group === undefined) continue;
    if (group !== UNGROUPED) members.add(NO_BOX, 0, 0, group, 0, 1);
    if (!head.pending) set.forEachItem(row, group, subtract);
  }
  for (const group of set.groups.all()) members.add(NO_BOX, 0, 0, group.number, 0, 1, -group.size);

  if (size !== head.size) audit.report(`it has ${size} entry rows, but records ${head.size}`);
  if (head.checksum && difference.some((sum) => sum !== 0)) audit.report(describeDifference(set, difference));
  if (!members.isZero) audit.report('the sizes of its groups disagree with its entry rows');
  if (treesAreSound && !items.isZero) {
    audit.report('its nodes disagree with its entry rows');
    nameDisagreements(set, audit);
  }
}

/** Whether the trees hold exactly these rows. Unlike `checkEntries`, it trusts the nodes to be sound. */
export function matchesRows(set: EntrySet, rows: Iterable<EntryRow>): boolean {
  const { forest, groups, index, shape } = set;
  const { stride } = shape.space;
  const items = new Digest();
  visit(forest, { ...queryOfAll(everywhere(shape.space)), groupHigh: index.head.groups }, (leaf, slot) => {
    items.add(leaf.boxes, leaf.boxAt(slot), stride, leaf.group, leaf.refs[slot], leaf.weightAt(slot));
    return true;
  });
  const subtract = ({ box, group, id, weight = 1 }: Item): void =>
    items.add(box, 0, stride, group, tagOf(id), weight, -1);
  for (const row of rows) {
    const group = groups.numberOf(row.group);
    if (group === undefined || (!index.head.narrow && set.isNarrow(row))) return false;
    set.forEachItem(row, group, subtract);
  }
  return items.isZero;
}

/** Returns the row's group number, or undefined if the row is too damaged to compare with the trees. */
export function checkRow(set: EntrySet, row: EntryRow, audit: NodeAudit<BoxNode>): number | undefined {
  if (row.data !== null && parseJson(row.data) === undefined)
    audit.report(`entry ${show(row.id)} has data that is not JSON`);
  if (!set.shape.isValidEntry(row.coordinates)) {
    audit.report(`entry ${show(row.id)} has impossible coordinates`);
    return undefined;
  }
  if (set.weightOf(row) === undefined) {
    audit.report(`entry ${show(row.id)} has no finite number as its weight`);
    return undefined;
  }
  const group = set.groups.numberOf(row.group);
  if (group === undefined)
    audit.report(`entry ${show(row.id)} is in group ${show(row.group)}, which is not listed`);
  return group;
}

function describeDifference(set: EntrySet, difference: RowChecksum): string {
  const suspects: string[] = [];
  for (const { id } of set.storage.all(false))
    if (explains(id, difference) && suspects.push(show(id)) > 3) break;
  const where =
    suspects.length > 0 && suspects.length <= 3 ? `, probably at entry ${suspects.join(' or ')}` : '';
  return `its entry rows fail their checksum${where}. If they were changed in SQL, rebuild() accepts them`;
}

/** The slow comparison, entry by entry. */
function nameDisagreements(set: EntrySet, audit: NodeAudit<BoxNode>): void {
  const { forest, storage, shape } = set;
  for (const row of storage.all(shape.weight !== undefined)) {
    const group = set.groups.numberOf(row.group);
    if (audit.isFull) return;
    if (group === undefined || !shape.isValidEntry(row.coordinates) || set.weightOf(row) === undefined)
      continue;
    set.forEachItem(row, group, (item) => {
      const place = findLeaf(forest, item);
      if (!place) audit.report(`no node holds entry ${show(row.id)} as its row describes it`);
      else if (weightAt(place) !== item.weight)
        audit.report(`a node holds another weight for entry ${show(row.id)}`);
    });
  }
  visit(forest, queryOfAll(everywhere(shape.space)), (leaf, slot) => {
    const id = leaf.idAt(slot);
    if (!storage.has(id)) audit.report(`node ${leaf.id} holds entry ${show(id)}, which has no row`);
    return !audit.isFull;
  });
}
