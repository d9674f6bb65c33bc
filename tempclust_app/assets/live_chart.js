// Streamlit calls this again whenever the data change. The plot's element is kept, and
// Plotly.react redraws only what differs.

function loadPlotly(url) {
  if (window.Plotly) return Promise.resolve(window.Plotly);
  window.tempclustPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: url });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.tempclustPlotly = undefined;
      reject(new Error(`Could not load ${url}`));
    };
    document.head.append(script);
  });
  return window.tempclustPlotly;
}

const NARROW = 560;
const FRAME_MS = 550;

// How much larger than usual the page's type is.
const zoom = () => parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;

// A large screen has room to spare below, even with its larger type.
const stretch = () => (zoom() > 1 ? Math.min(Math.max(innerHeight / 740, zoom()), 1.2 * zoom()) : 1);

function enlarge(node, factor, key = "") {
  if (node === null || typeof node !== "object" || typeof node[0] === "number") return;
  if (/font$|^marker$/.test(key) && typeof node.size === "number") node.size *= factor;
  for (const [name, child] of Object.entries(node)) enlarge(child, factor, name);
}

// Moves a long legend below a narrow chart, and returns the height that it needs there.
function legendBelow(data, layout) {
  const named = data.filter((trace) => trace.name && trace.showlegend !== false);
  const isBeside = layout.legend?.orientation === "v";
  if (layout.showlegend === false || named.length < 2 || !(isBeside || named.length > 3)) return 0;
  const longest = Math.max(...named.map((trace) => trace.name.length));
  const across = Math.max(1, Math.floor(layout.width / (6.2 * longest + 50)));
  const room = 20 * Math.ceil(named.length / across) + 12;
  const place = { orientation: "h", x: 0, xref: "container", y: 0, yref: "container" };
  layout.legend = { ...layout.legend, ...place, yanchor: "bottom", font: { size: 12 } };
  layout.legend.maxheight = room + 40;
  return room;
}

function fitted(plot) {
  const figure = JSON.parse(plot.component.data.figure);
  const { data, layout } = figure;
  const page = getComputedStyle(plot);
  layout.font = { ...layout.font, color: page.color, family: page.fontFamily };
  layout.modebar = { bgcolor: "rgba(0, 0, 0, 0)", color: "#8a96a3", activecolor: page.color };
  layout.uirevision ??= "kept";
  layout.width = plot.clientWidth || undefined;
  layout.height = Math.round(plot.component.data.height * stretch());
  if (zoom() !== 1) enlarge(figure, zoom());
  if (layout.width < NARROW && (innerWidth < 900 || layout.legend?.orientation === "v")) {
    layout.height += legendBelow(data, layout);
  }
  return figure;
}

function draw(Plotly, plot) {
  const { data, layout } = fitted(plot);
  Object.assign(plot, { textColour: layout.font.color, zoom: zoom() });
  plot.style.height = `${layout.height}px`;
  // The toolbar would cover a phone's chart, and a drag there should scroll the page.
  const onPhone = innerWidth < NARROW && layout.dragmode !== "pan";
  const config = { ...plot.component.data.config, ...(onPhone && { displayModeBar: false }) };
  if (onPhone) layout.dragmode = false;
  return Plotly.react(plot, data, layout, config);
}

function play(Plotly, plot) {
  const { figure } = plot.component.data;
  if (!figure.includes('"frames":') || matchMedia("(prefers-reduced-motion)").matches) return;
  const { frames } = fitted(plot);
  if (!frames?.length) return;
  const frame = { duration: FRAME_MS + 150, redraw: false };
  const transition = frames.map((_, i) => ({ duration: i ? FRAME_MS : 0 }));
  // It is rejected when a newer figure cuts it short.
  Plotly.animate(plot, frames, { mode: "immediate", frame, transition }).catch(() => {});
}

// Follows the width and theme of the page, and frees the plot once Streamlit has removed it.
function follow(Plotly, plot) {
  const refresh = () => {
    if (!plot.isConnected) {
      clearInterval(timer);
      observer.disconnect();
      Plotly.purge(plot);
    } else if (plot.clientWidth) {
      const resized = plot.clientWidth !== plot.layout.width || plot.zoom !== zoom();
      if (resized || plot.textColour !== getComputedStyle(plot).color) draw(Plotly, plot);
    }
  };
  const timer = setInterval(refresh, 500);
  const observer = new ResizeObserver(() => requestAnimationFrame(refresh));
  observer.observe(plot);
  plot.on("plotly_click", ({ points }) => {
    const { data, setTriggerValue } = plot.component;
    if (data.clickable && points[0].customdata != null) {
      setTriggerValue("clicked", points[0].customdata);
    }
  });
}

export default function (component) {
  let plot = component.parentElement.querySelector(".live-chart");
  if (!plot) {
    plot = Object.assign(document.createElement("div"), { className: "live-chart" });
    plot.style.height = `${component.data.height * stretch()}px`;
    component.parentElement.append(plot);
  }
  const unchanged = plot.component?.data.figure === component.data.figure;
  plot.component = component;
  if (unchanged) return;
  loadPlotly(component.data.script).then(async (Plotly) => {
    if (!plot.isConnected) return;
    await draw(Plotly, plot);
    if (!plot.followed) follow(Plotly, plot);
    plot.followed = true;
    play(Plotly, plot);
  });
}
