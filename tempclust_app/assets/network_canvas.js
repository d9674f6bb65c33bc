// Read a network as the server sent it, find each node's pixel, and paint it on a canvas.

const ABSENT = 255;
const GREY = "#8a96a3";
const RED = "#d55e00";
const MAX_STROKED_EDGES = 4000;
const MAX_CROSSED_NODES = 300; // Beyond, a marked node is filled in red.

function unpack(text, Kind) {
  const raw = atob(text),
    bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new Kind(bytes.buffer);
}

function readShape(text) {
  const { names, edges, points, ticks, bands } = JSON.parse(text);
  const shape = {
    names,
    ticks,
    bands,
    edges: unpack(edges, Uint16Array),
    points: unpack(points, Float32Array),
  };
  const degree = (shape.degree = new Uint32Array(names.length));
  for (const end of shape.edges) degree[end]++;
  shape.rising = [...names.keys()].sort((a, b) => degree[a] - degree[b]);
  shape.falling = [...shape.rising].reverse();
  shape.usual = shape.edges.length / names.length + 1;
  shape.box = [0, 1].map((axis) => {
    const values = shape.points.filter((_, i) => i % 2 === axis).sort();
    return [(values[0] + values.at(-1)) / 2, values.at(-1) - values[0] || 1];
  });
  return shape;
}

function measure({ root, camera, data, state: { shape } }) {
  const style = getComputedStyle(root);
  const width = root.clientWidth,
    type = parseFloat(style.fontSize),
    n = shape.names.length;
  const height = Math.round(Math.max(Math.min(data.share * innerHeight, 1.05 * width), 240));
  const size = Math.min(
    Math.max(0.13 * Math.sqrt((width * height) / n), width / 750, 0.7),
    0.75 * type,
  );
  const top = size + type + 8,
    bottom = size + 8 + (shape.ticks ? type + 4 : 0);
  const [[midX, spanX], [midY, spanY]] = shape.box;
  let sx = (width - 2 * size - 24) / spanX,
    sy = (height - top - bottom) / spanY;
  if (!shape.ticks) [sx, sy] = [Math.min(sx, 1.5 * sy), Math.min(sy, 1.5 * sx)];
  const across = (at) => width / 2 + camera.x + camera.zoom * sx * (at - midX);
  const x = new Float32Array(n),
    y = new Float32Array(n);
  for (let i = 0; i < n; i++) {
    x[i] = across(shape.points[2 * i]);
    y[i] =
      height / 2 +
      camera.y +
      camera.zoom * ((top - bottom) / 2 - sy * (shape.points[2 * i + 1] - midY));
  }
  const grown = Math.min(size * camera.zoom ** 0.65, 0.75 * type);
  const radius = (i) =>
    Math.min(grown * (0.65 + 0.35 * Math.sqrt(shape.degree[i] / shape.usual)), 1.1 * type);
  const holds = (i) => x[i] > -9 && y[i] > -9 && x[i] < width + 9 && y[i] < height + 9;
  const paper = Number(style.color.match(/\d+/)[0]) > 128 ? "#11161d" : "#fff";
  const font = `${type}px ${style.fontFamily}`;
  return {
    ...camera,
    pan: { ...camera },
    width,
    height,
    x,
    y,
    across,
    radius,
    holds,
    type,
    font,
    paper,
    ink: style.color,
  };
}

// Without a GPU, a canvas takes seconds over many lines. Counting the lines on each pixel does not.
function shadeEdges(context, { width, height, x, y }, edges, shown) {
  const counts = new Uint16Array(width * height);
  for (let e = 0; e < edges.length; e += 2) {
    const u = edges[e],
      v = edges[e + 1];
    if (!shown(u) || !shown(v)) continue;
    const dx = x[v] - x[u],
      dy = y[v] - y[u];
    let from = 0,
      to = 1;
    const clip = (start, step, size) => {
      const a = (0.5 - start) / step,
        b = (size - 1 - start) / step;
      from = Math.max(from, Math.min(a, b));
      to = Math.min(to, Math.max(a, b));
    };
    clip(x[u], dx || 1e-9, width);
    clip(y[u], dy || 1e-9, height);
    const length = Math.max(Math.abs(dx), Math.abs(dy), 1),
      sx = dx / length,
      sy = dy / length;
    let px = x[u] + from * dx,
      py = y[u] + from * dy;
    for (let left = (to - from) * length; left > 0; left--, px += sx, py += sy) {
      counts[(py | 0) * width + (px | 0)]++;
    }
  }
  let total = 0,
    covered = 1;
  for (const count of counts) if (count) ((total += count), covered++);
  const image = new ImageData(width, height),
    usual = 1.8 * (total / covered);
  const pixels = image.data;
  for (let i = 0; i < counts.length; i++) {
    if (!counts[i]) continue;
    ((pixels[4 * i] = 138), (pixels[4 * i + 1] = 150), (pixels[4 * i + 2] = 163));
    pixels[4 * i + 3] = (180 * counts[i]) / (counts[i] + usual);
  }
  const layer = Object.assign(document.createElement("canvas"), { width, height });
  layer.getContext("2d").putImageData(image, 0, 0);
  context.drawImage(layer, 0, 0);
}

function strokeEdges(context, { x, y }, edges, wanted, strokeStyle, lineWidth) {
  Object.assign(context, { strokeStyle, lineWidth });
  for (let e = 0; e < edges.length; e += 2) {
    const u = edges[e],
      v = edges[e + 1];
    if (!wanted(u, v)) continue;
    context.beginPath();
    context.moveTo(x[u], y[u]);
    context.lineTo(x[v], y[v]);
    context.stroke();
  }
}

function disc(context, x, y, radius, fill, stroke, lineWidth = 1) {
  context.fillStyle = fill ?? "transparent";
  if (radius < 1.6 && !stroke)
    return context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  if (fill) context.fill();
  if (stroke) Object.assign(context, { strokeStyle: stroke, lineWidth }).stroke();
}

function paintNetwork(context, view, { shape, colour, palette, marked, lines }) {
  const { x, y, radius } = view,
    shown = (i) => colour[i] !== ABSENT;
  const count = shape.edges.length / 2;
  const crossed = colour.length <= MAX_CROSSED_NODES;
  if (count > MAX_STROKED_EDGES) shadeEdges(context, view, shape.edges, shown);
  else {
    const width = Math.min(Math.max(14 / Math.sqrt(count + 1), 0.5), 1.8);
    strokeEdges(context, view, shape.edges, (u, v) => shown(u) && shown(v), GREY + "66", width);
  }
  for (const { ends, colour, dash } of lines) {
    context.setLineDash(dash);
    strokeEdges(context, view, ends, () => true, colour, 4);
  }
  context.setLineDash([]);
  for (const i of shape.rising) {
    if (!shown(i) || !view.holds(i)) continue;
    const r = radius(i),
      wrong = marked?.[i];
    disc(context, x[i], y[i], r, wrong && !crossed ? RED : palette[colour[i]], r > 3.5 ? GREY : null);
    if (!wrong || !crossed) continue;
    const arm = r + 2,
      ends = { x: [-arm, arm, -arm, arm], y: [-arm, arm, arm, -arm] };
    const cross = { x: ends.x.map((d) => x[i] + d), y: ends.y.map((d) => y[i] + d) };
    strokeEdges(context, cross, [0, 1, 2, 3], () => true, RED, 3);
  }
}

function paintAxis(context, view, { ticks, bands }) {
  Object.assign(context, { textAlign: "left", textBaseline: "middle", font: `bold ${view.font}` });
  bands.forEach((name, side) =>
    halo(context, view, `${"↑↓"[side]} ${name}`, 4, view.height * (0.38 + 0.22 * side)),
  );
  context.font = view.font;
  Object.assign(context, { textAlign: "center", textBaseline: "bottom" });
  let free = -Infinity;
  for (const [at, text] of ticks ?? []) {
    const x = view.across(at),
      half = context.measureText(text).width / 2;
    if (x < 0 || x > view.width) continue;
    const middle = Math.min(Math.max(x, half), view.width - half);
    if (middle - half < free) continue;
    free = middle + half + 8;
    context.fillStyle = GREY + "55";
    context.fillRect(x, 0, 1, view.height - view.type - 6);
    halo(context, view, text, middle, view.height - 1);
  }
}

function halo(context, { ink, paper }, text, x, y) {
  Object.assign(context, { strokeStyle: paper, lineWidth: 3, lineJoin: "round", fillStyle: ink });
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

// The selected node with its edges, the ringed ones, and the labels that fit, by importance.
function paintSelection(context, view, { shape, colour, palette, selected, ringed }, labels) {
  const { x, y, radius } = view,
    shown = (i) => i != null && colour[i] !== ABSENT;
  const chosen = [selected, ...ringed].filter(shown),
    around = [];
  if (shown(selected)) {
    const own = (u, v) => (u === selected || v === selected) && shown(u) && shown(v);
    const note = (u, v) => own(u, v) && around.push(u + v - selected);
    strokeEdges(
      context,
      view,
      shape.edges,
      note,
      view.ink,
      shape.degree[selected] > 60 ? 0.5 : 1.2,
    );
  }
  for (const i of [...around, ...chosen]) {
    disc(context, x[i], y[i], Math.max(radius(i), 3.5), palette[colour[i]], view.ink);
  }
  for (const i of chosen) {
    disc(context, x[i], y[i], Math.max(radius(i), 4) + 4, null, i === selected ? RED : view.ink, 3);
  }
  const boxes = [],
    written = new Map();
  const most = labels ? (colour.length > 150 ? 14 * Math.min(view.zoom, 6) : 150) : chosen.length;
  Object.assign(context, { textAlign: "center", textBaseline: "bottom" });
  let tries = 600;
  for (const i of [...chosen, ...(labels ? [...around, ...shape.falling] : [])]) {
    if (written.has(i) || !shown(i) || !view.holds(i)) continue;
    if (written.size >= most || !tries--) break;
    const name = shape.names[i],
      text = name.length > 22 ? name.slice(0, 21) + "…" : name;
    const half = context.measureText(text).width / 2 + 2;
    const middle = Math.min(Math.max(x[i], half), view.width - half);
    const base = y[i] - radius(i) - (chosen.includes(i) ? 6 : 1);
    const hits = ([a, b, h]) => Math.abs(a - middle) < h + half && Math.abs(b - base) < view.type;
    if (boxes.some(hits)) continue;
    boxes.push([middle, base, half]);
    written.set(i, text);
    halo(context, view, text, middle, base);
  }
  return [...written.values()];
}
