// The front: a click in a picture, or the slider, picks a trial and fills in its design.
(() => {
  let ids, places, cells, views, slider, rows;
  let picked; // the reader's trial, which stays chosen for as long as it is on the front

  function read() {
    const section = document.getElementById("front");
    if (!section) return;
    ({ ids, places, cells } = JSON.parse(document.getElementById("front-data").textContent));
    views = [...section.querySelectorAll(".view")];
    slider = document.getElementById("along");
    rows = section.querySelector("tbody").rows;
    views.forEach((view, number) => (view.onclick = (event) => pick(nearest(event, number))));
    slider.oninput = () => pick(slider.valueAsNumber);
    if (ids.includes(picked)) show(ids.indexOf(picked));
    else show(picked === undefined ? Math.floor((ids.length - 1) / 2) : slider.valueAsNumber);
  }

  function pick(index) {
    picked = ids[index];
    show(index);
  }

  function show(index) {
    slider.value = index;
    document.getElementById("chosen").textContent =
      `Trial ${ids[index]}: ${index + 1} of ${ids.length} on the front`;
    cells.forEach((values, row) => rows[row].cells[1].replaceChildren(...breakable(values[index])));
    views.forEach((view, number) => {
      const corners = places[number][index];
      view.classList.toggle("dot", corners.length === 1);
      // A line needs two corners, even to be drawn as a dot.
      const points = [corners[0], ...corners].join(" ");
      for (const line of view.querySelectorAll("polyline")) line.setAttribute("points", points);
    });
  }

  // In pixels, to a dot or to the nearest stretch of a line.
  function distance(corners, x, y, box) {
    const pixels = corners.map(([across, down]) => [across * box.width - x, down * box.height - y]);
    return Math.min(...pixels.map(([ax, ay], corner) => {
      const [bx, by] = pixels[corner + 1] ?? [ax, ay];
      const [dx, dy] = [bx - ax, by - ay];
      const along = Math.min(1, Math.max(0, -(ax * dx + ay * dy) / (dx * dx + dy * dy) || 0));
      return Math.hypot(ax + along * dx, ay + along * dy);
    }));
  }

  function nearest(event, number) {
    const box = views[number].getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const gaps = places[number].map((corners) => distance(corners, x, y, box));
    return gaps.reduce((least, gap, index) => (gap < gaps[least] ? index : least), 0);
  }

  addEventListener("news", read);
  read();
})();
