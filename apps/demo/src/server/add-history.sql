-- Tops the territory up to 100,000 order lines, with paid orders of up to 20 lines each.
with missing as (
  select 100000 - count(*)::integer as lines
  from valise_demo.order_lines where territory = :territory
), buyers as (
  select array_agg(id order by id) as ids from valise_demo.customers where territory = :territory
), past_orders as (
  insert into valise_demo.orders (customer_id, placed_on, status, territory)
  select ids[1 + n * 7 % cardinality(ids)], current_date - 90 - n / 4, 'Paid', :territory
  from missing, buyers, generate_series(1, (lines + 19) / 20) as n
  returning id
)
insert into valise_demo.order_lines (order_id, product_id, quantity, unit_price, discount, territory)
select o.id, p.id, 1 + (o.id * 13 + p.id * 7) % 40, p.price, (o.id + p.id) % 3 * 5, :territory
from past_orders o cross join valise_demo.products p
order by o.id, p.id
limit (select greatest(lines, 0) from missing)
