// Where the diagram's boxes, figures and axis go, at the frame's width. diagram.js follows it.

function place() {
  const { axis } = given,
    [wide, high] = axis?.size ?? [80, 30];
  [placedAt, upright] = [innerWidth, innerWidth < NARROW];
  nodes = given.nodes.map((node) => ({ ...node }));
  ticks = axis?.ticks ?? [];
  const margin = upright && axis ? standUp(wide, high) : 0;
  if (upright && !axis) for (const node of nodes) [node.x, node.y] = [node.y, 0.7 * node.x];
  const range = (name, room) => {
    const values = nodes.map((node) => node[name]);
    return [Math.min(...values) - room, Math.max(...values) + room];
  };
  const [left, right] = range("x", wide / 2 + 6),
    [top, bottom] = range("y", high / 2 + 8);
  bounds = { left: left - margin, right, top: top - (upright ? 26 : 0), bottom };
  if (axis && !upright) Object.assign(bounds, { right: axis.box[2], bottom: axis.y + axis.depth });
  network.setData({ nodes, edges: given.edges.map((edge) => ({ ...edge, label: undefined })) });
  figures = placeFigures(wide, high);
  fit();
}

// On a narrow screen time runs down, so that the type keeps its size. The lanes close up, and the
// axis stretches wherever two boxes would then meet. Gives the room that its labels need.
function standUp(wide, high) {
  const longest = Math.max(0, ...ticks.map(([, text]) => text.length));
  if (longest > 7) ticks = []; // Each box has its dates.
  const margin = ticks.length && 7.5 * longest + 4;
  const across = (innerWidth - margin - wide - 12) / Math.max(1, ...nodes.map((node) => node.y));
  const stops = [
    ...nodes.map((node) => [node.x, node]),
    ...ticks.map(([at, text]) => [at, null, text]),
  ];
  const placed = [];
  let then = 0,
    y = 0;
  ticks = [];
  for (const [at, node, text] of stops.sort((a, b) => a[0] - b[0])) {
    [y, then] = [y + 0.6 * (at - then), at];
    if (!node) ticks.push([y, text]);
    else {
      const x = node.y * across,
        met = placed.filter((each) => Math.abs(each.x - x) < wide + 4);
      y = Math.max(y, ...met.map((each) => each.y + high + 30));
      placed.push(Object.assign(node, { x, y }));
    }
  }
  return margin;
}

// Each arrow's figure goes as near its middle as it can without meeting a box or another figure.
function placeFigures(wide, high) {
  const placed = [];
  for (const { from, to, label } of given.edges.filter((edge) => edge.label)) {
    const [a, b] = [nodes[from], nodes[to]];
    const spots = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82].map((share) => {
      const x = a.x + share * (b.x - a.x),
        y = a.y + share * (b.y - a.y);
      const depth = (w, h) => (sum, each) =>
        sum + Math.max(Math.min(w - Math.abs(each.x - x), h - Math.abs(each.y - y)), 0);
      const cost =
        nodes.reduce(depth(wide / 2 + 14, high / 2 + 7), 0) + placed.reduce(depth(34, 15), 0);
      return { x, y, label, cost };
    });
    placed.push(spots.reduce((best, spot) => (spot.cost < best.cost ? spot : best)));
  }
  return placed;
}

function drawFigures(canvas) {
  canvas.save();
  Object.assign(canvas, { font: "13px sans-serif", textAlign: "center", textBaseline: "middle" });
  Object.assign(canvas, { fillStyle: ink, strokeStyle: paper, lineWidth: 5, lineJoin: "round" });
  for (const { x, y, label } of figures ?? []) {
    canvas.strokeText(label, x, y);
    canvas.fillText(label, x, y);
  }
  canvas.restore();
}

function drawAxis(canvas) {
  if (!given?.axis) return;
  const { title, y } = given.axis,
    { left, right, top } = bounds;
  const fill = (colour, ...box) => Object.assign(canvas, { fillStyle: colour }).fillRect(...box);
  const write = (...text) => Object.assign(canvas, { fillStyle: ink }).fillText(...text);
  canvas.save();
  Object.assign(canvas, { font: "13px sans-serif", textBaseline: "top" });
  canvas.textAlign = upright ? "left" : "center";
  if (upright) write(`${title} ↓`, left, top + 2);
  else {
    fill("#8a96a3", left, y, right - left, 1);
    write(title, (left + right) / 2, y + (ticks.length ? 23 : 6));
  }
  for (const [at, text] of ticks) {
    if (upright) (fill("#8a96a32b", left, at, right - left, 1), write(text, left, at + 3));
    else (fill("#8a96a32b", at, top, 1, y - top + 4), write(text, at, y + 6));
  }
  canvas.restore();
}
