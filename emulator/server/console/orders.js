// The orders view: the latest orders of clients and the house, in every symbol.

import { get, path } from "./api.js";
import { byId, put } from "./dom.js";
import { matcher } from "./filter.js";
import { orderTable, orderText } from "./order_table.js";

const LATEST = 200;

const filter = byId("order-filter");
const openOnly = byId("open-only");
const table = orderTable(byId("order-list"), null);

let orders = [];

export async function update() {
  const name = filter.value.trim();
  const [latest, named] = await Promise.all([
    get(`/api/orders?house=true&limit=${LATEST}`),
    name ? get(path`/api/orders?limit=20&cl_ord_id=${name}`) : [], // however old it is
  ]);
  const ids = new Set(latest.map((order) => order.order_id));
  orders = [...latest, ...named.filter((order) => !ids.has(order.order_id))];
  show();
}

function show() {
  const passes = matcher(filter.value);
  const shown = orders.filter((o) => (o.leaves_qty || !openOnly.checked) && passes(orderText(o)));
  const none = "No orders yet. Send one over FIX, or press t to place a house order.";
  table.show(shown, orders.length ? "No order matches." : none);
  put(byId("order-count"), orders.length ? `${shown.length} of the latest ${orders.length}` : "");
}

filter.oninput = openOnly.onchange = show;
