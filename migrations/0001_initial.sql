-- One row for each migration that this file has been through.
CREATE TABLE spanlite_migrations (
  version INTEGER PRIMARY KEY,
  name TEXT NOT NULL
);

-- One row for each index. The stamp changes on every write and is never reused.
CREATE TABLE spanlite_indices (
  id INTEGER PRIMARY KEY,
  stamp INTEGER NOT NULL,
  name TEXT NOT NULL UNIQUE,
  kind TEXT NOT NULL,
  settings TEXT NOT NULL,
  head TEXT NOT NULL,
  next_node INTEGER NOT NULL,
  patches BLOB NOT NULL,
  checksum INTEGER NOT NULL
);

-- The application's own JSON note on an index. Kept apart, because the row above is read on every call.
CREATE TABLE spanlite_metadata (
  index_id INTEGER PRIMARY KEY,
  json TEXT NOT NULL
);

-- The key is index id * 2^32 + node id.
CREATE TABLE spanlite_nodes (
  key INTEGER PRIMARY KEY,
  bytes BLOB NOT NULL
);

-- Ids and group names have no column type, so that 1 and '1' stay different.
CREATE TABLE spanlite_groups (
  index_id INTEGER NOT NULL,
  name NOT NULL,
  number INTEGER NOT NULL,
  size INTEGER NOT NULL,
  PRIMARY KEY (index_id, name)
) WITHOUT ROWID;

-- Number keys, and date keys as milliseconds since 1970.
CREATE TABLE spanlite_intervals (
  index_id INTEGER NOT NULL,
  id NOT NULL,
  begin_key REAL NOT NULL,
  end_key REAL NOT NULL,
  group_name,
  data TEXT,
  PRIMARY KEY (index_id, id)
) WITHOUT ROWID;

-- Bigint keys as decimal text, because they outgrow SQLite's integers.
CREATE TABLE spanlite_wide_intervals (
  index_id INTEGER NOT NULL,
  id NOT NULL,
  begin_key TEXT NOT NULL,
  end_key TEXT NOT NULL,
  group_name,
  data TEXT,
  PRIMARY KEY (index_id, id)
) WITHOUT ROWID;

CREATE TABLE spanlite_rectangles (
  index_id INTEGER NOT NULL,
  id NOT NULL,
  x1 REAL NOT NULL,
  y1 REAL NOT NULL,
  x2 REAL NOT NULL,
  y2 REAL NOT NULL,
  group_name,
  data TEXT,
  PRIMARY KEY (index_id, id)
) WITHOUT ROWID;
