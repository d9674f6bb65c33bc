// Read a network as the server sent it, and find each node's pixel.

function unpack(text, Kind) {
  const raw = atob(text),
    bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new Kind(bytes.buffer);
}

function readShape(text) {
  const { names, edges, points, ticks } = JSON.parse(text);
  const shape = {
    names,
    ticks,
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
