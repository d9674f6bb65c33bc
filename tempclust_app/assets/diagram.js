// The diagram's frame. `show` draws it, in place, as often as the drawing changes.
// vis.js draws the boxes. The axis and the arrows are paths that the server has laid out.

const byId = (id) => document.getElementById(id);
const frame = byId("diagram"),
  boxes = byId("boxes"),
  panel = byId("opened");
const LEAST_SCALE = 0.7;
const MOST_FIGURES = 30; // Of more arrows, only those of the box under the pointer show theirs.
let network, given, ink, paper, opened, lit, selectNode;

function start(options) {
  network = new vis.Network(frame, {}, options);
  network.on("beforeDrawing", (canvas) => given && drawBehind(canvas));
  network.on("afterDrawing", (canvas) => given && drawRings(canvas));
  network.on("resize", () => setTimeout(() => given && fit()));
  network.on("click", ({ nodes: [id] }) => choose(id));
  network.on("hoverNode", ({ node }) => light(node));
  network.on("blurNode", () => light());
  frame.firstChild.tabIndex = -1;
  const zoom = (factor) => (network.moveTo({ scale: factor * network.getScale() }), drag(true));
  byId("in").onclick = () => zoom(1.4);
  byId("out").onclick = () => zoom(1 / 1.4);
  byId("fit").onclick = () => fit(0);
  byId("save").onclick = save;
  byId("close").onclick = closePanel;
  panel.onkeydown = ({ key }) => key === "Escape" && closePanel();
  boxes.onkeydown = moveFocus;
  followTheme();
  setInterval(followTheme, 500);
}

function followTheme() {
  const style = getComputedStyle(window.frameElement ?? document.body);
  if (!style.color || ink === style.color) return;
  paper = Number(style.color.match(/\d+/)[0]) > 128 ? "#11161d" : "#fff";
  ink = document.body.style.color = style.color;
  document.documentElement.style.colorScheme = style.colorScheme;
  panel.style.background = paper;
  network.redraw();
}

function show(drawing, onSelect) {
  selectNode = onSelect;
  if (JSON.stringify(drawing) === JSON.stringify(given)) return;
  delete document.body.dataset.drawn;
  const focused = [...boxes.children].indexOf(document.activeElement),
    wasOpen = given?.nodes[opened]?.title;
  [given, lit] = [drawing, undefined];
  network.setData({ nodes: given.nodes, edges: given.edges });
  boxes.replaceChildren(...given.nodes.map(standIn));
  boxes.children[focused]?.focus();
  const inPanel = panel.contains(document.activeElement);
  openPanel(given.nodes.find((node) => node.title === wasOpen)?.id);
  if (inPanel) (panel.querySelector(".found") ?? byId("close")).focus();
  fit();
}

// Each box has an unseen button, for the keyboard and for screen readers. Only one is a tab stop.
function standIn({ id, title }) {
  return Object.assign(document.createElement("button"), {
    textContent: `${title}. ${describeArrows(id)}`,
    tabIndex: id ? -1 : 0,
    onfocus() {
      for (const each of boxes.children) each.tabIndex = each === this ? 0 : -1;
      const { x, y } = network.canvasToDOM(given.nodes[id]);
      if (x < 0 || x > frame.clientWidth || y < 0 || y > innerHeight)
        network.moveTo({ position: given.nodes[id] });
      light(id);
    },
    onblur: () => light(),
    onclick: () => (choose(id), byId("close").focus()),
  });
}

function moveFocus(event) {
  const steps = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1, Home: -1e6, End: 1e6 };
  if (!(event.key in steps)) return;
  event.preventDefault();
  const next = [...boxes.children].indexOf(event.target) + steps[event.key];
  boxes.children[Math.min(Math.max(next, 0), given.nodes.length - 1)].focus();
}

function describeArrows(id) {
  const list = (words, own, other) => {
    const named = given.edges
      .filter((edge) => edge[own] === id)
      .map((edge) => given.nodes[edge[other]].name + (edge.figure && ` (${edge.figure})`));
    return named.length ? `${words} ${named.join(", ")}. ` : "";
  };
  return list("After", "to", "from") + list("Before", "from", "to") || "It has no arrows.";
}

function light(id) {
  lit = id;
  frame.style.cursor = id === undefined ? "" : "pointer";
  network.redraw();
}

function drawBehind(canvas) {
  const stroke = (path, strokeStyle, lineWidth) =>
    Object.assign(canvas, { strokeStyle, lineWidth }).stroke(new Path2D(path));
  const active = lit ?? opened,
    own = (edge) => edge.from === active || edge.to === active;
  canvas.save();
  Object.assign(canvas, { font: "12px Arial, sans-serif", textBaseline: "middle", fillStyle: ink });
  stroke(given.axis.grid, "#8a96a32b", 1);
  stroke(given.axis.line, "#8a96a3", 1);
  for (const [x, y, anchor, text] of given.axis.texts)
    Object.assign(canvas, { textAlign: anchor.replace("middle", "center") }).fillText(text, x, y);
  const fade = (edge) => (canvas.globalAlpha = active === undefined || own(edge) ? 1 : 0.25);
  for (const edge of given.edges) {
    fade(edge);
    canvas.fillStyle = own(edge) ? ink : "#8a96a3";
    stroke(edge.route, canvas.fillStyle, own(edge) ? 1.8 : 1.2);
    canvas.fill(new Path2D(edge.head));
  }
  Object.assign(canvas, { font: "11px Arial, sans-serif", textAlign: "center" });
  const few = given.edges.length <= MOST_FIGURES;
  for (const edge of given.edges.filter((edge) => edge.at && (few || own(edge)))) {
    const [x, y] = edge.at,
      half = canvas.measureText(edge.figure).width / 2 + 2;
    fade(edge);
    Object.assign(canvas, { fillStyle: paper }).fillRect(x - half, y - 6, 2 * half, 12);
    Object.assign(canvas, { fillStyle: ink }).fillText(edge.figure, x, y + 0.5);
  }
  canvas.restore();
}

function drawRings(canvas) {
  const [wide, high] = given.box;
  for (const { id, x, y, found } of given.nodes) {
    if (id !== (lit ?? opened) && found === undefined) continue;
    Object.assign(canvas, { strokeStyle: id === (lit ?? opened) ? ink : "#d55e00", lineWidth: 2 });
    canvas.beginPath();
    canvas.roundRect(x - wide / 2 - 3, y - high / 2 - 3, wide + 6, high + 6, 8);
    canvas.stroke();
  }
  document.body.dataset.drawn = given.nodes.length;
}

// A diagram that would be too small to read shows its oldest part, and can be dragged.
function fit(least = LEAST_SCALE) {
  const { clientWidth: wide, clientHeight: high } = frame,
    whole = Math.min(wide / given.width, high / given.height, 1.6);
  if (!(whole > 0)) return;
  const scale = whole < 0.75 * least ? least : whole;
  const position = { x: given.width / 2, y: given.height / 2 };
  if (scale > whole) position[given.upright ? "y" : "x"] = (given.upright ? high : wide) / scale / 2;
  network.moveTo({ position, scale });
  drag(scale > whole);
}

// While all of it shows, a finger scrolls the page.
function drag(dragView) {
  network.setOptions({ interaction: { dragView } });
  for (const each of frame.querySelectorAll("*"))
    each.style.touchAction = dragView ? "none" : "pan-y";
}

function choose(id) {
  const single = selectNode && given.nodes[id]?.members.length === 1;
  if (single) selectNode([id, 0]);
  openPanel(single ? undefined : id);
}

function openPanel(id) {
  const node = given.nodes[(opened = id)];
  panel.hidden = !node;
  network.redraw();
  if (!node) return;
  const { x, y } = network.canvasToDOM(node);
  panel.className = x > frame.clientWidth / 2 ? "left" : "";
  panel.style.setProperty("--at", `${Math.max(Math.min(y + 24, innerHeight - 260), 0)}px`);
  const item = (textContent, i) => {
    const entry = document.createElement("li"),
      className = i === node.found ? "found" : "";
    const onclick = () => selectNode?.([id, i]);
    entry.append(
      Object.assign(document.createElement("button"), { textContent, className, onclick }),
    );
    return entry;
  };
  panel.querySelector("b").textContent = node.title;
  panel.querySelector("ul").replaceChildren(...node.members.map(item));
  byId("arrows").textContent = describeArrows(id);
  byId("more").textContent = node.more;
}

function closePanel() {
  const id = opened;
  openPanel();
  boxes.children[id]?.focus();
}

function save() {
  const href = URL.createObjectURL(new Blob([given.svg], { type: "image/svg+xml" }));
  Object.assign(document.createElement("a"), { href, download: "clusters.svg" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
