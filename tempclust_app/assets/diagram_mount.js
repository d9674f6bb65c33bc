// Streamlit calls this again whenever the data change. The frame is kept, so vis.js loads once.
// The server lays the diagram out for a width, and is told when the frame's is far from that.

export default function ({ parentElement, data, setTriggerValue, setStateValue }) {
  let frame = parentElement.querySelector("iframe");
  if (!frame) {
    frame = Object.assign(document.createElement("iframe"), { title: "Diagram of the order" });
    frame.style.cssText = "display:block;width:100%;border:0";
    frame.srcdoc = data.page;
    frame.onload = () => frame.refresh();
    parentElement.append(frame);
    new ResizeObserver(() => requestAnimationFrame(() => frame.refresh())).observe(frame);
  }
  if (frame.drawn !== data.drawing.svg) frame.asked = undefined; // A busy server may have lost it.
  frame.drawn = data.drawing.svg;
  frame.refresh = () => {
    const { drawing, narrow } = data,
      zoom = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16,
      across = frame.clientWidth,
      width = Math.round(across < narrow ? across : Math.max((across - 40) / zoom, narrow));
    if (!across) return;
    const far = Math.abs(width / data.width - 1) > 0.12 || width < narrow !== drawing.upright;
    if (far && width !== frame.asked) setStateValue("width", (frame.asked = width));
    const natural = drawing.height * Math.max(Math.min(across / drawing.width, 1), 0.7);
    frame.style.height = `${drawing.upright || !data.height ? Math.min(natural, 1100) : zoom * data.height}px`;
    frame.contentWindow?.show?.(drawing, (place) => setTriggerValue("clicked", place));
  };
  frame.refresh();
}
