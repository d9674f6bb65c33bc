// The diagram's frame. `show` draws it, in place, as often as the drawing changes.

const frame = document.getElementById("diagram"), panel = document.getElementById("opened");
const NARROW = 520, LEAST_SCALE = 0.8;
let network, given, nodes, bounds, upright, ink, opened, selectNode;

function start(options) {
  network = new vis.Network(frame, {}, options);
  network.on("beforeDrawing", drawAxis);
  network.on("afterDrawing", () => nodes && (document.body.dataset.drawn = nodes.length));
  network.on("resize", () => setTimeout(() => given && (isNarrow() === upright ? fit() : place())));
  network.on("click", ({ nodes: [id], pointer }) => {
    panel.className = pointer.DOM.x > frame.clientWidth / 2 ? "left" : "";
    const single = selectNode && nodes[id]?.members.length === 1;
    if (single) selectNode([id, 0]);
    open(single ? undefined : nodes[id]);
  });
  network.on("hoverNode", () => (frame.style.cursor = "pointer"));
  network.on("blurNode", () => (frame.style.cursor = ""));
  const zoom = (factor) => (network.moveTo({ scale: factor * network.getScale() }), drag(true));
  document.getElementById("in").onclick = () => zoom(1.4);
  document.getElementById("out").onclick = () => zoom(1 / 1.4);
  document.getElementById("fit").onclick = () => fit(0);
  document.getElementById("close").onclick = () => open();
  followTheme();
  setInterval(followTheme, 500);
}

function followTheme() {
  const style = getComputedStyle(window.frameElement ?? document.body);
  if (!style.color || ink === style.color) return;
  const paper = Number(style.color.match(/\d+/)[0]) > 128 ? "#10161d" : "#fff";
  ink = document.body.style.color = style.color;
  document.documentElement.style.colorScheme = style.colorScheme;
  panel.style.background = paper;
  network.setOptions({ edges: { font: { color: ink, strokeColor: paper } } });
}

function show(drawing, onSelect) {
  selectNode = onSelect;
  if (JSON.stringify(drawing) === JSON.stringify(given)) return;
  delete document.body.dataset.drawn;
  given = drawing;
  place();
  open(nodes.find((node) => node.title === opened?.title));
}

const isNarrow = () => frame.clientWidth < NARROW;

// On a narrow screen time runs down, so that the type keeps its size.
function place() {
  const { axis } = given, [wide, high] = axis?.size ?? [80, 30];
  upright = isNarrow();
  const down = axis ? (high + 26) / wide : 0.7, across = axis ? (wide + 10) / (high + 26) : 1.3;
  const turn = (node) => ({ ...node, x: node.y * across, y: node.x * down });
  nodes = given.nodes.map((node) => (upright ? turn(node) : { ...node }));
  const range = (name, room) => {
    const values = nodes.map((node) => node[name]);
    return [Math.min(...values) - room, Math.max(...values) + room];
  };
  const [left, right] = range("x", wide / 2 + 8), [top, bottom] = range("y", high / 2 + 8);
  bounds = { left, right, top, bottom, down };
  if (axis && upright) {
    bounds.left -= 7.5 * Math.max(0, ...axis.ticks.map(([, text]) => text.length)) + 6;
    bounds.top -= 22;
  } else if (axis) Object.assign(bounds, { right: axis.box[2], bottom: axis.y + axis.depth });
  network.setData({ nodes, edges: given.edges.map((edge) => ({ ...edge })) });
  fit();
}

// The frame takes the height that the diagram needs at this width.
function fit(least = LEAST_SCALE) {
  const { left, right, top, bottom } = bounds, tallest = (upright ? 1.3 : 0.62) * parent.innerHeight;
  const whole = Math.min(frame.clientWidth / (right - left), tallest / (bottom - top), 1.7);
  if (!(whole > 0)) return;
  const scale = given.axis ? whole : Math.max(whole, least);
  const height = Math.max(Math.min(Math.ceil(scale * (bottom - top)), tallest), 160);
  if (window.frameElement) frameElement.style.height = `${height}px`;
  const position = { x: (left + right) / 2, y: (top + bottom) / 2 };
  if (upright) position.y = Math.min(position.y, top + height / scale / 2);
  else position.x = Math.min(position.x, left + frame.clientWidth / scale / 2);
  network.moveTo({ position, scale });
  drag(scale > whole);
}

// While all of it shows, a finger scrolls the page.
function drag(dragView) {
  network.setOptions({ interaction: { dragView: dragView || !upright } });
  for (const each of frame.querySelectorAll("*")) each.style.touchAction = dragView ? "none" : "pan-y";
}

function drawAxis(canvas) {
  if (!given?.axis) return;
  const { ticks, title, y } = given.axis, { left, right, top, down } = bounds;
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
    if (upright) fill("#8a96a32b", left, at * down, right - left, 1), write(text, left, at * down + 3);
    else fill("#8a96a32b", at, top, 1, y - top + 4), write(text, at, y + 6);
  }
  canvas.restore();
}

function open(node) {
  opened = node;
  panel.hidden = !node;
  if (!node) return;
  const item = (textContent, i) => {
    const entry = document.createElement("li"), className = i === node.found ? "found" : "";
    const onclick = () => selectNode?.([node.id, i]);
    entry.append(Object.assign(document.createElement("button"), { textContent, className, onclick }));
    return entry;
  };
  panel.querySelector("b").textContent = node.title;
  panel.querySelector("ul").replaceChildren(...node.members.map(item));
  panel.querySelector("p").textContent = node.more;
}
