// Streamlit calls this again whenever the data change. The frame is kept, so vis.js loads once.

export default function ({ parentElement, data, setTriggerValue }) {
  let frame = parentElement.querySelector("iframe");
  if (!frame) {
    frame = Object.assign(document.createElement("iframe"), { title: "Diagram of the order" });
    frame.style.cssText = `display:block;width:100%;border:0;height:${data.height}px`;
    frame.srcdoc = data.page;
    frame.onload = () => frame.refresh();
    parentElement.append(frame);
  }
  const onSelect = (place) => setTriggerValue("clicked", place);
  frame.refresh = () => frame.contentWindow?.show?.(data.drawing, onSelect);
  frame.refresh();
}
