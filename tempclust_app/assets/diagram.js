// The diagram's frame. `show` draws it, in place, as often as the drawing changes.

const frame = document.getElementById("diagram"),
  panel = document.getElementById("opened");
const NARROW = 560,
  LEAST_SCALE = 0.8;
let network,
  given,
  nodes,
  ticks,
  figures,
  bounds,
  placedAt,
  upright,
  ink,
  paper,
  opened,
  selectNode;

function start(options) {
  network = new vis.Network(frame, {}, options);
  network.on("beforeDrawing", drawAxis);
  network.on("afterDrawing", drawFigures);
  network.on("afterDrawing", () => nodes && (document.body.dataset.drawn = nodes.length));
  network.on("resize", () =>
    setTimeout(() => given && (innerWidth === placedAt ? fit() : place())),
  );
  network.on("click", ({ nodes: [id], pointer }) => {
    panel.className = pointer.DOM.x > frame.clientWidth / 2 ? "left" : "";
    panel.style.setProperty("--at", `${Math.max(Math.min(pointer.DOM.y, innerHeight - 260), 0)}px`);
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
  paper = Number(style.color.match(/\d+/)[0]) > 128 ? "#10161d" : "#fff";
  ink = document.body.style.color = style.color;
  document.documentElement.style.colorScheme = style.colorScheme;
  panel.style.background = paper;
  network.redraw();
}

function show(drawing, onSelect) {
  selectNode = onSelect;
  if (JSON.stringify(drawing) === JSON.stringify(given)) return;
  delete document.body.dataset.drawn;
  given = drawing;
  place();
  open(nodes.find((node) => node.title === opened?.title));
}

// The frame takes the height that the diagram needs at this width.
function fit(least = LEAST_SCALE) {
  const { left, right, top, bottom } = bounds;
  const tallest = upright ? 1400 : Math.max(520, 0.62 * parent.innerHeight);
  const whole = Math.min(
    frame.clientWidth / (right - left),
    tallest / (bottom - top),
    upright ? 1.1 : 1.7,
  );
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
  for (const each of frame.querySelectorAll("*"))
    each.style.touchAction = dragView ? "none" : "pan-y";
}

function open(node) {
  opened = node;
  panel.hidden = !node;
  if (!node) return;
  const item = (textContent, i) => {
    const entry = document.createElement("li"),
      className = i === node.found ? "found" : "";
    const onclick = () => selectNode?.([node.id, i]);
    entry.append(
      Object.assign(document.createElement("button"), { textContent, className, onclick }),
    );
    return entry;
  };
  panel.querySelector("b").textContent = node.title;
  panel.querySelector("ul").replaceChildren(...node.members.map(item));
  panel.querySelector("p").textContent = node.more;
}
