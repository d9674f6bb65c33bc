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

function draw(Plotly, plot) {
  const { figure, config } = plot.component.data;
  const { data, layout } = JSON.parse(figure);
  const page = getComputedStyle(plot);
  plot.textColour = page.color;
  layout.font = { ...layout.font, color: page.color, family: page.fontFamily };
  layout.modebar = { bgcolor: "rgba(0, 0, 0, 0)", color: "#8a96a3", activecolor: page.color };
  layout.uirevision ??= "kept";
  layout.width = plot.clientWidth || undefined;
  return Plotly.react(plot, data, layout, config);
}

// Follows the width and theme of the page, and frees the plot once Streamlit has removed it.
function follow(Plotly, plot) {
  const refresh = () => {
    if (!plot.isConnected) {
      clearInterval(timer);
      observer.disconnect();
      Plotly.purge(plot);
    } else if (plot.clientWidth) {
      const resized = plot.clientWidth !== plot.layout.width;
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
  });
}
