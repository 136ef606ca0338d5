INSERT INTO products (name, price_cents)
VALUES ('Sourdough loaf', 450), ('Green tea', 320), ('Olive oil', 1190);
