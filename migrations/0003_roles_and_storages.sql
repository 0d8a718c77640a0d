-- What an index is used for, such as features or a workbook, as JSON: {"name": …, "state": …}. NULL for a plain index.
-- It has its own checksum, because rebuild() renews the row's checksum and cannot repair a role.
ALTER TABLE spanlite_indices ADD COLUMN role TEXT;
ALTER TABLE spanlite_indices ADD COLUMN role_checksum INTEGER;
