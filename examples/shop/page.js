const title = process.env.SHOP_NAME ?? "Corner Shop";

export async function page(pool) {
  const { rows } = await pool.query("SELECT name, price_cents FROM products ORDER BY id");
  const lines = rows.map((row) => `${row.name}: ${(row.price_cents / 100).toFixed(2)}`);
  return [title, "", ...lines, ""].join("\n");
}
