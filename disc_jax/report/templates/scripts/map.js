// The map of the uses, with a panel for each period.

function drawMap({ panels, points }) {
  const SIDE = 400;
  const MARGIN = 12;
  const place = (value) => MARGIN + (value * (SIDE - 2 * MARGIN)) / 1000;
  const colours = Object.fromEntries([...control("map-key").querySelectorAll(".sense")].map(
    (key) => [key.classList[1], getComputedStyle(key).getPropertyValue("--colour")],
  ));
  const radius = points.length > 1500 ? 3.5 : 5;

  function dot(pen, [, , x, y], colour) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(place(x), place(y), radius, 0, 2 * Math.PI);
    pen.fill();
  }

  panels.forEach((name, panel) => {
    const inPanel = points.filter((point) => point[1] === panel);
    const canvas = element("canvas", { width: SIDE, height: SIDE, role: "img", ariaLabel: `The uses in ${name}` });
    const pen = canvas.getContext("2d");
    for (const point of points) dot(pen, point, "#ececec");
    for (const point of inPanel) dot(pen, point, colours[classOf(uses[point[0]])]);
    canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const scale = SIDE / canvas.clientWidth;
      const gap = ([, , x, y]) => Math.hypot(place(x) - offsetX * scale, place(y) - offsetY * scale);
      if (inPanel.length === 0) return;
      const use = uses[inPanel.reduce((best, point) => (gap(point) < gap(best) ? point : best))[0]];
      control("map-use").replaceChildren(quotation(use), element("p", { className: "note" }, ...account(use)));
    });
    control("map-panels").append(element("figure", {}, canvas, element("figcaption", { className: "note" }, name)));
  });
}

if (control("map")) drawMap(given("map-points"));

