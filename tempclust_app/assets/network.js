// A network picture that can be zoomed, dragged and clicked.
// Names reach the page only as text nodes and canvas text.

function element(tag, css, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.style.cssText = css;
  made.append(...children);
  return made;
}

function legendEntry({ colours, before, after }, crossed) {
  if (crossed) return element("span", "", {}, element("b", `color:${RED}`, {}, "✕ "), after);
  const fill =
    colours.length > 1
      ? `width:6em;background:linear-gradient(90deg,${colours})`
      : `background:${colours}`;
  const swatch = element("span", `flex:none;width:.8em;height:.8em;border-radius:.4em;${fill}`);
  return element(
    "span",
    "display:inline-flex;align-items:center;gap:.35em",
    {},
    before,
    swatch,
    after,
  );
}

class NetworkPicture {
  constructor(parent) {
    const button = (text, title, onclick) =>
      element(
        "button",
        `min-width:2.1em;height:1.9em;padding:0 .3em;font:inherit;color:inherit;cursor:pointer;
       background:none;border:1px solid ${GREY}77;border-radius:4px`,
        { title, ariaLabel: title, onclick },
        text,
      );
    this.canvas = element("canvas", "display:block;width:100%;touch-action:pan-y", { role: "img" });
    this.below = document.createElement("canvas");
    this.tip = element(
      "div",
      `position:absolute;max-width:60%;padding:2px 8px;border-radius:4px;
      background:#1c2733;color:#fff;pointer-events:none;overflow-wrap:anywhere`,
      { hidden: true },
    );
    this.legend = element("div", "display:flex;flex-wrap:wrap;gap:.1em 1em;flex:1 1 13em");
    this.tools = element(
      "div",
      "display:flex;gap:3px",
      {},
      button("+", "Zoom in", () => this.zoomBy(1.8)),
      button("−", "Zoom out", () => this.zoomBy(1 / 1.8)),
      button("Fit", "Show all", () => this.zoomBy(0)),
      button("Names", "Show or hide names", () => ((this.labels = !this.labels), this.finish())),
    );
    const foot = element(
      "div",
      "display:flex;flex-wrap:wrap;align-items:center;gap:.3em 1em;margin-top:4px",
      {},
      this.legend,
      this.tools,
    );
    this.root = element(
      "div",
      "position:relative;font-size:clamp(13px,.9vw,18px)",
      { className: "network-picture", picture: this },
      this.canvas,
      this.tip,
      foot,
    );
    parent.append(this.root);
    listen(this);
    const follow = () => {
      if (!this.root.isConnected) return (clearInterval(timer), observer.disconnect());
      if (this.state && this.surroundings() !== this.drawnIn) this.draw();
    };
    const timer = setInterval(follow, 500),
      observer = new ResizeObserver(() => requestAnimationFrame(follow));
    observer.observe(this.root);
  }

  surroundings() {
    return [this.root.clientWidth, innerHeight, getComputedStyle(this.root).color].join();
  }

  show(data, onSelect) {
    const old = this.data ?? {},
      state = (this.state ??= {});
    Object.assign(this, { data, onSelect });
    if (data.lesson) [this.tools.style.display, this.root.style.fontSize] = ["none", "1.05rem"];
    if (data.shape !== old.shape) {
      state.shape = readShape(data.shape);
      this.camera = { zoom: 1, x: 0, y: 0 };
      this.labels = data.labels;
    }
    if (data.paint !== old.paint) {
      const { colour, marked, palette, legend, notes, lines } = JSON.parse(data.paint);
      Object.assign(state, {
        palette,
        notes,
        lines,
        colour: unpack(colour, Uint8Array),
        marked: unpack(marked, Uint8Array),
      });
      const few = state.colour.length <= MAX_CROSSED_NODES;
      this.legend.replaceChildren(...legend.map((each) => legendEntry(each, few && each.mark)));
    }
    Object.assign(state, { selected: data.selected, ringed: data.ringed });
    if (data.shape !== old.shape || data.paint !== old.paint || !this.view) this.draw();
    else this.finish();
  }

  blank(canvas) {
    const { width, height, font } = this.view,
      ratio = devicePixelRatio;
    const context = Object.assign(canvas, {
      width: width * ratio,
      height: height * ratio,
    }).getContext("2d");
    context.scale(ratio, ratio);
    return Object.assign(context, { font });
  }

  draw() {
    clearTimeout(this.pending);
    if (!this.root.clientWidth) return;
    this.drawnIn = this.surroundings();
    this.view = measure(this);
    paintNetwork(this.blank(this.below), this.view, this.state);
    this.canvas.style.touchAction = this.camera.zoom > 1 ? "none" : "pan-y";
    this.finish();
  }

  finish() {
    const { view, state } = this,
      context = this.blank(this.canvas);
    context.drawImage(this.below, 0, 0, view.width, view.height);
    paintAxis(context, view, state.shape);
    this.written = paintSelection(context, view, state, this.labels);
    const nodes = state.colour.filter((each) => each !== ABSENT).length;
    const selected = state.shape.names[state.selected] ?? "";
    Object.assign(this.root.dataset, { nodes, selected, edges: state.shape.edges.length / 2 });
    this.canvas.ariaLabel = `A picture of ${nodes} nodes`;
  }

  // While the camera moves, a large network's last picture is stretched, and drawn afresh after.
  moved() {
    const { view, camera } = this,
      k = camera.zoom / view.zoom;
    if (this.state.shape.names.length + this.state.shape.edges.length < 3000) return this.draw();
    const corner = (size, now, then) => (size / 2) * (1 - k) + now - k * then;
    const left = corner(view.width, camera.x, view.pan.x),
      top = corner(view.height, camera.y, view.pan.y);
    this.blank(this.canvas).drawImage(this.below, left, top, k * view.width, k * view.height);
    clearTimeout(this.pending);
    this.pending = setTimeout(() => this.draw(), 120);
  }

  // About a pixel; by default that of the selected node, or else the middle.
  zoomBy(factor, at) {
    const { camera, view } = this,
      i = this.state.selected;
    at ??= i != null && view.holds(i) ? [view.x[i], view.y[i]] : [view.width / 2, view.height / 2];
    const zoom = Math.min(Math.max(camera.zoom * factor, 1), 200),
      k = zoom / camera.zoom;
    const shift = (pan, pixel) => (zoom > 1 ? pixel + k * (pan - pixel) : 0);
    this.camera = {
      zoom,
      x: shift(camera.x, at[0] - view.width / 2),
      y: shift(camera.y, at[1] - view.height / 2),
    };
    this.moved();
  }
}

// Hovering, clicking, dragging and the wheel on a network picture.

function nodeAt(picture, { offsetX, offsetY }) {
  const { x, y, radius } = picture.view;
  let best = null,
    least = Infinity;
  for (let i = 0; i < x.length; i++) {
    const gap =
      Math.abs(x[i] - offsetX) > 40 ? Infinity : Math.hypot(x[i] - offsetX, y[i] - offsetY);
    if (gap < least && gap < radius(i) + 9 && picture.state.colour[i] !== ABSENT)
      [best, least] = [i, gap];
  }
  return best;
}

function hover(picture, event) {
  const i = nodeAt(picture, event),
    { shape, notes } = picture.state,
    { width } = picture.view;
  picture.tip.hidden = i == null;
  picture.canvas.style.cursor = i != null ? "pointer" : picture.camera.zoom > 1 ? "grab" : "";
  if (i == null) return;
  picture.tip.textContent = [shape.names[i], notes[i]].filter(Boolean).join(": ");
  const right = event.offsetX > width / 2;
  Object.assign(picture.tip.style, {
    top: `${event.offsetY + 14}px`,
    left: right ? "" : `${event.offsetX + 12}px`,
    right: right ? `${width - event.offsetX + 12}px` : "",
  });
}

function listen(picture) {
  const { canvas } = picture;
  let grip = null,
    dragged = false;
  canvas.onpointerdown = (event) => {
    [grip, dragged] = [[event.clientX, event.clientY], false];
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = () => (grip = null);
  canvas.onpointerleave = () => (picture.tip.hidden = true);
  canvas.onpointermove = (event) => {
    if (!grip || picture.camera.zoom === 1) return picture.view && hover(picture, event);
    const dx = event.clientX - grip[0],
      dy = event.clientY - grip[1];
    if (!dragged && Math.hypot(dx, dy) < 4) return;
    [grip, dragged, picture.tip.hidden] = [[event.clientX, event.clientY], true, true];
    ((picture.camera.x += dx), (picture.camera.y += dy));
    picture.moved();
  };
  canvas.onclick = (event) => {
    const i = dragged ? null : nodeAt(picture, event);
    if (i == null) return;
    picture.state.selected = i;
    picture.finish();
    picture.onSelect?.(i);
  };
  // A plain wheel scrolls the page, until the user has zoomed in.
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey && picture.camera.zoom === 1) return;
      event.preventDefault();
      picture.zoomBy(Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 120), [
        event.offsetX,
        event.offsetY,
      ]);
    },
    { passive: false },
  );
}
