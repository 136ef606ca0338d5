const title = process.env.SHOP_NAME ?? "Corner Shop";
const money = new Intl.NumberFormat("en", { style: "currency", currency: process.env.CURRENCY });

export async function page(pool) {
  const { rows } = await pool.query("SELECT name, price_cents, stock FROM products ORDER BY id");
  const lines = rows.map((row) => `${row.name}: ${money.format(row.price_cents / 100)} (${row.stock} in stock)`);
  return [title, "", ...lines, ""].join("\n");
}
