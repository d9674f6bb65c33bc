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
