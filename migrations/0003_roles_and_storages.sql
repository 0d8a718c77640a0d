-- What an index is used for, such as features or a workbook, as JSON: {"name": …, "state": …}. NULL for a plain index.
-- It has its own checksum, because rebuild() renews the row's checksum and cannot repair a role.
ALTER TABLE spanlite_indices ADD COLUMN role TEXT;
ALTER TABLE spanlite_indices ADD COLUMN role_checksum INTEGER;

-- The entries of box sets. Dates are milliseconds since 1970. The columns of an axis that an index lacks are NULL.
CREATE TABLE spanlite_boxes (
  index_id INTEGER NOT NULL,
  id NOT NULL,
  min0 REAL NOT NULL,
  min1 REAL NOT NULL,
  min2 REAL,
  min3 REAL,
  min4 REAL,
  max0 REAL NOT NULL,
  max1 REAL NOT NULL,
  max2 REAL,
  max3 REAL,
  max4 REAL,
  group_name,
  data TEXT,
  PRIMARY KEY (index_id, id)
) WITHOUT ROWID;

-- The payloads of each leaf of a packed index, compressed. The key is index id * 2^32 + node id * 4 + piece.
CREATE TABLE spanlite_blocks (
  key INTEGER PRIMARY KEY,
  bytes BLOB NOT NULL
);

-- The payloads of a packed index that are too large for a block. The key is index id * 2^32 + number * 4 + piece.
CREATE TABLE spanlite_payloads (
  key INTEGER PRIMARY KEY,
  bytes BLOB NOT NULL
);
