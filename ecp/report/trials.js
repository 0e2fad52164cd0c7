// The table of trials: sorted, filtered, and shown a page at a time. Text goes in as text only.
const PAGE = 100;
const element = (id) => document.getElementById(id);
const { columns, best } = JSON.parse(element("data").textContent);
const table = element("trials");

const order = [...(columns[0]?.[1] ?? []).keys()];
const searchable = order.map((row) =>
  columns.map(([, cells]) => cells[row] ?? "").join("\n").toLowerCase());
let first = 0;

function show(start) {
  const wanted = element("filter").value.trim().toLowerCase();
  const rows = order.filter((row) => searchable[row].includes(wanted));
  const last = Math.min(start + PAGE, rows.length);
  first = start;
  table.tBodies[0].replaceChildren(...rows.slice(first, last).map(line));
  table.parentElement.scrollTop = 0;
  element("position").value = rows.length ? `${first + 1} to ${last} of ${rows.length}` : "none";
  element("previous").disabled = first === 0;
  element("next").disabled = last === rows.length;
}

function line(row) {
  const tr = document.createElement("tr");
  tr.className = row === best ? "best" : columns[1][1][row];
  for (const [, cells] of columns) {
    const td = tr.insertCell();
    const cell = cells[row] ?? "";
    const fraction = typeof cell === "number" && !Number.isInteger(cell);
    td.textContent = fraction ? Number(cell.toPrecision(7)) : cell;
    td.title = cell;
  }
  return tr;
}

function sort(th, cells) {
  const sign = th.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of th.parentElement.cells) other.removeAttribute("aria-sort");
  th.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  // Numbers, then text, then empty cells, whichever way the sort runs.
  const kind = (cell) => (typeof cell === "number" ? 0 : cell ? 1 : 2);
  order.sort((a, b) =>
    kind(cells[a]) - kind(cells[b]) || sign * ((cells[a] > cells[b]) - (cells[a] < cells[b])));
  show(0);
}

for (const [name, cells] of columns) {
  const th = table.tHead.rows[0].appendChild(document.createElement("th"));
  const button = th.appendChild(document.createElement("button"));
  button.textContent = name;
  button.onclick = () => sort(th, cells);
}
element("filter").oninput = () => show(0);
element("previous").onclick = () => show(first - PAGE);
element("next").onclick = () => show(first + PAGE);
show(0);
