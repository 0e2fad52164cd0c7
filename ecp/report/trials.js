// The table of trials: sorted, filtered, and shown a page at a time. Text goes in as text only.
// What the reader has chosen is kept by name and by id, so it outlasts the news from follow.js.
(() => {
  const PAGE = 100;
  const element = (id) => document.getElementById(id);
  const unfolded = new Set();
  let columns, best, order, first = 0, sorting = null;

  function read() {
    if (!element("data")) return;
    ({ columns, best } = JSON.parse(element("data").textContent));
    element("filter").oninput = () => turnTo(0);
    element("previous").onclick = () => turnTo(first - PAGE);
    element("next").onclick = () => turnTo(first + PAGE);
    sort();
    show();
  }

  // Two columns can have one name, as a parameter that is called "status" shows.
  const keyOf = ([name], place) =>
    `${columns.slice(0, place).filter(([other]) => other === name).length} ${name}`;

  function sort() {
    const keys = columns.map(keyOf);
    const sorted = keys.indexOf(sorting?.key);
    order = [...(columns[0]?.[1] ?? []).keys()];
    if (sorted >= 0) {
      const cells = columns[sorted][1];
      // Numbers, then text, then empty cells, whichever way the sort runs.
      const kind = (cell) => (typeof cell === "number" ? 0 : cell ? 1 : 2);
      order.sort((a, b) => kind(cells[a]) - kind(cells[b])
        || sorting.sign * ((cells[a] > cells[b]) - (cells[a] < cells[b])));
    }
    const row = element("trials").tHead.rows[0];
    fill(row, columns.map(([name]) => heading(name)));
    [...row.cells].forEach((th, place) => {
      th.ariaSort = place !== sorted ? null : sorting.sign > 0 ? "ascending" : "descending";
      th.onclick = () => {
        sorting = { key: keys[place], sign: place === sorted ? -sorting.sign : 1 };
        sort();
        turnTo(0);
      };
    });
  }

  function turnTo(start) {
    first = start;
    show();
    element("trials").parentElement.scrollTop = 0;
  }

  function show() {
    const wanted = element("filter").value.trim().toLowerCase();
    const rows = order.filter((row) =>
      !wanted || columns.some(([, cells]) => `${cells[row] ?? ""}`.toLowerCase().includes(wanted)));
    if (first >= rows.length) first = 0;
    const last = Math.min(first + PAGE, rows.length);
    fill(element("trials").tBodies[0], rows.slice(first, last).map(line));
    element("position").value = rows.length ? `${first + 1} to ${last} of ${rows.length}` : "none";
    element("previous").disabled = first === 0;
    element("next").disabled = last === rows.length;
  }

  // A child that is as it should be stays where it is, with its focus or its selected text.
  function fill(parent, children) {
    const look = (child) => `${child.className} ${child.innerHTML}`;
    const present = new Map([...parent.children].map((child) => [look(child), child]));
    const wanted = children.map((child) => {
      const same = present.get(look(child));
      present.delete(look(child));
      return same ?? child;
    });
    for (const child of [...parent.children]) if (!wanted.includes(child)) child.remove();
    wanted.forEach((child, place) => {
      if (parent.children[place] !== child) parent.insertBefore(child, parent.children[place]);
    });
  }

  function heading(name) {
    const th = document.createElement("th");
    th.appendChild(document.createElement("button")).append(...breakable(name));
    return th;
  }

  function line(row) {
    const tr = document.createElement("tr");
    const id = columns[0][1][row];
    tr.className = row === best ? "best" : columns[1][1][row];
    tr.classList.toggle("open", unfolded.has(id));
    tr.onclick = () => {
      if (!getSelection().isCollapsed) return;
      if (tr.classList.toggle("open")) unfolded.add(id);
      else unfolded.delete(id);
    };
    for (const [, cells] of columns) {
      const box = tr.insertCell().appendChild(document.createElement("div"));
      const cell = cells[row] ?? "";
      const fraction = typeof cell === "number" && !Number.isInteger(cell);
      box.append(...breakable(`${fraction ? Number(cell.toPrecision(7)) : cell}`));
      box.title = cell;
    }
    return tr;
  }

  addEventListener("news", read);
  read();
})();
