/** Each makes a table with an index, and a reference to the table before. */
export function* migrationFiles(from, to) {
  for (let n = from; n <= to; n++) {
    const parent = n > 1 ? `, parent_id bigint REFERENCES table_${n - 1}` : "";
    yield [
      `db/migrations/${String(n).padStart(4, "0")}_table.sql`,
      `CREATE TABLE table_${n} (
  id bigserial PRIMARY KEY, name text NOT NULL, created_at timestamptz NOT NULL DEFAULT now()${parent}
);
CREATE INDEX ON table_${n} (name);\n`,
    ];
  }
}

/** The rows as `INSERT`s of a thousand each, spread over the first tables. */
export function seedOf(rows) {
  const inserts = Array.from({ length: rows / 1000 }, (_, batch) => {
    const values = Array.from({ length: 1000 }, (_, n) => `('Row ${(n * 7919 + batch) % 100_003} of the seed')`);
    return `INSERT INTO table_${1 + (batch % 10)} (name) VALUES\n${values.join(",\n")};\n`;
  });
  return inserts.join("");
}
