// The front: a click in a picture, or the slider, picks a trial and fills in its design.
(() => {
  const section = document.getElementById("front");
  if (!section) return;
  const { ids, places, cells } = JSON.parse(document.getElementById("front-data").textContent);
  const views = [...section.querySelectorAll(".view")];
  const slider = document.getElementById("along");
  const rows = section.querySelector("tbody").rows;

  function choose(index) {
    slider.value = index;
    document.getElementById("chosen").textContent =
      `Trial ${ids[index]}: ${index + 1} of ${ids.length} on the front`;
    cells.forEach((values, row) => (rows[row].cells[1].textContent = values[index]));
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

  views.forEach((view, number) => {
    view.onclick = (event) => {
      const box = view.getBoundingClientRect();
      const [x, y] = [event.clientX - box.left, event.clientY - box.top];
      const gaps = places[number].map((corners) => distance(corners, x, y, box));
      choose(gaps.reduce((nearest, gap, index) => (gap < gaps[nearest] ? index : nearest), 0));
    };
  });
  slider.oninput = () => choose(slider.valueAsNumber);
  choose(Math.floor((ids.length - 1) / 2));
})();
