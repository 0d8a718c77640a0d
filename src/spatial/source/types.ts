/** A column's name, or an SQL expression over the row. The expression must be deterministic. */
export type SourceColumn =
  | string
  | {
      /** Such as `'x + width'`. */
      sql: string;
    };

/** The application's table that an index follows. It is kept in the file, so the name alone opens the index later. */
export interface Source {
  /** An ordinary table of the same database. */
  table: string;
  /** A unique column of integers or text. The default is the primary key. */
  id?: string;
  /** Integers or text. A row with NULL has no group. */
  group?: SourceColumn;
  /** Each entry's weight, a finite number. */
  weight?: SourceColumn;
  /** An SQL condition, as in a partial index. Only the rows for which it is true are indexed. */
  where?: string;
  /** Says that dates are stored as seconds or milliseconds since 1970. Without it they are text. */
  unit?: 's' | 'ms';
}

/** The table that a segment tree follows. */
export interface IntervalSource extends Source {
  /** A row with NULL is left out. */
  begin: SourceColumn;
  /** NULL is an open end. */
  end: SourceColumn;
}

/** The table that a rectangle set follows. A row with a NULL corner is left out. */
export interface RectangleSource extends Source {
  /** The least x. */
  x1: SourceColumn;
  /** The least y. */
  y1: SourceColumn;
  /** The default is `x1`. */
  x2?: SourceColumn;
  /** The default is `y1`. */
  y2?: SourceColumn;
}

/** The table that a box set follows. A row with a NULL corner is left out. */
export interface BoxSource extends Source {
  /** The low corner, with one item for each axis. */
  min: readonly SourceColumn[];
  /** The high corner. The default is `min`. */
  max?: readonly SourceColumn[];
}
