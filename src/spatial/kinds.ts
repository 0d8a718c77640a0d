import * as z from 'zod/mini';
import { boxCodec } from '../rtree/codec.js';
import type { BoxNode } from '../rtree/node.js';
import { invalid, mismatch } from '../errors.js';
import type { IndexKind } from '../storage/stored-index.js';
import { MISMATCH_ADVICE, type Registry } from '../storage/registry.js';
import { anySchema, parse, type Schema } from '../util/validate.js';
import { MAX_AXES, parseAxes } from './box-set/box-shape.js';
import { emptyHead, type EntryHead, entryHead, type StoredEntryIndex } from './entries/head.js';
import type { EntrySettings } from './shape.js';
import { shapeOf } from './shapes.js';
import { catchUpQuietly, createFollowing } from './source/open.js';
import { boxSource, intervalSource, rectangleSource, settleSource } from './source/options.js';
import { entrySetOf } from './storages.js';
import type { Requirements } from './types.js';

export interface EntryKind extends IndexKind<EntrySettings, EntryHead, BoxNode> {
  readonly defaults: EntrySettings;
  /** Throws if the options lack something that a new index needs. */
  checkNew?(given: Partial<EntrySettings>): void;
  readonly options: z.ZodMiniType<
    Partial<Omit<EntrySettings, 'storage'>> & {
      storage?: 'rows' | 'packed';
      create?: boolean;
      data?: Schema;
      require?: Requirements;
    }
  >;
}

/** Everything that a handle on an index of entries needs. */
export interface OpenedEntries {
  registry: Registry;
  index: StoredEntryIndex;
  schema: Schema | undefined;
  required: Requirements;
}

/** An optional schema that is made at the first value. Without the pipe, zod would make it for a missing value too. */
function ifGiven<S extends z.ZodMiniType>(
  make: () => S,
): z.ZodMiniOptional<z.ZodMiniPipe<z.ZodMiniUnknown, z.ZodMiniLazy<S>>> {
  return z.optional(z.pipe(z.unknown(), z.lazy(make)));
}

const sharedSettings = z.strictObject({
  bounds: z.enum(['half-open', 'closed']),
  allowPoints: z.boolean(),
  overlap: z.enum(['allow', 'reject']),
  weight: z.optional(z.string()),
  storage: z.optional(z.literal('packed')),
});
const rectangleSettings = z.extend(sharedSettings, { source: ifGiven(() => rectangleSource()) });
const segmentSettings = z.extend(sharedSettings, {
  key: z.enum(['number', 'date', 'bigint']),
  source: ifGiven(() => intervalSource()),
});

const checks = {
  storage: z.enum(['rows', 'packed']),
  create: z.boolean(),
  data: anySchema,
  require: z.partial(
    z.strictObject({ id: z.enum(['string', 'number']), data: z.boolean(), finite: z.boolean() }),
  ),
};

export const rectangleSetKind: EntryKind = {
  name: 'rectangleSet',
  settings: rectangleSettings,
  options: z.lazy(() => z.partial(z.extend(rectangleSettings, checks))),
  defaults: { bounds: 'half-open', allowPoints: false, overlap: 'allow' },
  head: entryHead,
  codec(settings) {
    return boxCodec(shapeOf(this.name, settings).nodeLayout);
  },
  repairAdvice: ({ storage }) =>
    storage &&
    'It is packed, so its leaves are the only copy of its entries. Restore a backup, or load it again.',
  size: (head) => head.size,
  follower: (index) => index.settings.source && entrySetOf(index).storage.follower,
  check: (index, audit) => entrySetOf(index).storage.check(audit),
};

export const segmentTreeKind: EntryKind = {
  ...rectangleSetKind,
  name: 'segmentTree',
  settings: segmentSettings,
  options: z.lazy(() => z.partial(z.extend(segmentSettings, checks))),
  defaults: { ...rectangleSetKind.defaults, key: 'number' },
};

export const boxSetKind: EntryKind = {
  ...rectangleSetKind,
  name: 'boxSet',
  settings: z.lazy(() =>
    z.extend(sharedSettings, {
      source: ifGiven(() => boxSource()),
      axes: z.array(z.enum(['number', 'date'])).check(z.minLength(2), z.maxLength(MAX_AXES)),
    }),
  ),
  options: z.lazy(() =>
    z.partial(
      z.extend(sharedSettings, {
        ...checks,
        source: ifGiven(() => boxSource()),
        axes: z.pipe(z.unknown(), z.transform(parseAxes)),
      }),
    ),
  ),
  checkNew: ({ axes }) => parseAxes(axes),
};

export function openEntries(
  registry: Registry,
  kind: EntryKind,
  name: string,
  options: unknown = {},
): OpenedEntries {
  const {
    create: mayCreate,
    storage,
    data: schema,
    require: required = {},
    ...given
  } = parse(kind.options, options, `${kind.name} options`);
  if (given.allowPoints && given.bounds === 'closed') {
    throw invalid('allowPoints is for half-open bounds. Closed bounds hold points without it.');
  }
  const chosen = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const create = (): { settings: EntrySettings; head: EntryHead } => {
    kind.checkNew?.(chosen);
    const settings = { ...kind.defaults, ...chosen, ...(storage === 'packed' && { storage }) };
    return { settings: given.source ? settleSource(settings, given) : settings, head: emptyHead() };
  };
  const open = (): StoredEntryIndex => registry.open(kind, name, { given, mayCreate, create });
  const isNewSource =
    given.source && mayCreate !== false && !registry.session.connection.readonly && !registry.find(name);
  const index = isNewSource ? createFollowing(registry.session, open) : open();
  if (index.settings.source) catchUpQuietly(index);
  const stored = index.settings.storage ?? 'rows';
  if (storage && storage !== stored)
    throw mismatch(name, `has storage "${stored}", not "${storage}". ${MISMATCH_ADVICE}`);
  return { registry, index, schema, required };
}
