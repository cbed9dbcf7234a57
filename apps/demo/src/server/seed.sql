-- A made-up coffee and tea wholesaler. Arithmetic stands in for chance, so every seed is alike.
insert into products (name, category, price) values
  ('House espresso, 1 kg', 'Coffee', 18.50), ('Morning filter, 1 kg', 'Coffee', 16.90),
  ('Highland single origin, 1 kg', 'Coffee', 27.40), ('Dark harbour roast, 1 kg', 'Coffee', 17.80),
  ('Evening decaf, 500 g', 'Coffee', 11.20), ('Cold brew, 5 l', 'Coffee', 24.00),
  ('Breakfast blend, 500 g', 'Tea', 12.60), ('Earl Grey, 500 g', 'Tea', 13.90),
  ('Jasmine green, 250 g', 'Tea', 14.30), ('Rooibos, 500 g', 'Tea', 9.80),
  ('Matcha, 100 g', 'Tea', 21.50), ('Spiced chai, 1 l', 'Tea', 8.40),
  ('Drinking chocolate, 1 kg', 'Pantry', 13.20), ('Oat milk, 12 × 1 l', 'Pantry', 19.90),
  ('Vanilla syrup, 750 ml', 'Pantry', 6.70), ('Almond biscotti, 48', 'Pantry', 15.60),
  ('Paper cups, 500', 'Supplies', 32.00), ('Filter papers, 400', 'Supplies', 7.50),
  ('Machine cleaner, 900 g', 'Supplies', 14.80), ('Milk jug, 600 ml', 'Supplies', 12.00);

insert into customers (name, kind, town, territory)
select name, kind::customer_kind, town, territory from (values
  ('Lantern & Loaf', 'Bakery', 'Bergen', 'north'), ('The Tidy Kettle', 'Café', 'Aarhus', 'north'),
  ('Hotel Nordlysgården', 'Hotel', 'Tromsø', 'north'), ('Pier Nine Coffee', 'Café', 'Malmö', 'north'),
  ('Birch Street Pantry', 'Grocer', 'Turku', 'north'), ('Café Snöflinga', 'Café', 'Umeå', 'north'),
  ('The Ferryman’s Rest', 'Hotel', 'Bergen', 'north'), ('Rye & Cardamom', 'Bakery', 'Malmö', 'north'),
  ('Quiet Otter Café', 'Café', 'Turku', 'north'), ('Harbourside Larder', 'Grocer', 'Aarhus', 'north'),
  ('Two Gulls Espresso', 'Café', 'Tromsø', 'north'), ('Old Mill Bakehouse', 'Bakery', 'Umeå', 'north'),
  ('Café Limonero Azul', 'Café', 'Valencia', 'south'), ('Forno delle Rondini', 'Bakery', 'Bologna', 'south'),
  ('Hotel Maré Lenta', 'Hotel', 'Porto', 'south'), ('Le Figuier Bavard', 'Café', 'Marseille', 'south'),
  ('Mercado Siete Olivos', 'Grocer', 'Sevilla', 'south'), ('Caffè Terzo Portico', 'Café', 'Bologna', 'south'),
  ('Padaria do Farolim', 'Bakery', 'Porto', 'south'), ('Hôtel des Cigales Bleues', 'Hotel', 'Marseille', 'south'),
  ('La Taza Torcida', 'Café', 'Sevilla', 'south'), ('Despensa Naranja', 'Grocer', 'Valencia', 'south')
) as made_up (name, kind, town, territory);

insert into orders (customer_id, placed_on, status, note, territory)
select c.id, current_date - 1 - (240 - n) / 3,
  case when n > 228 then 'Open' when n > 212 then 'Shipped' else 'Paid' end::order_status,
  (array['Deliver before 8:00', 'Use the side door', 'Bring samples', 'Call on arrival'])[n * 5 % 9],
  c.territory
from generate_series(1, 240) as n
join customers c on c.id = 1 + (n * 7 + n / 22) % 22
order by n;

insert into order_lines (order_id, product_id, quantity, unit_price, discount, territory)
select o.id, p.id, 2 + (o.id * 5 + n * 7) % 17, p.price,
  (array[0, 0, 5, 0, 10])[1 + (o.id + n * 3) % 5], o.territory
from orders o
cross join lateral generate_series(1, 3 + o.id % 3) as n
join products p on p.id = 1 + (o.id * 3 + n * 7) % 20
order by o.id, n;
