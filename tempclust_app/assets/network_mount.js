// Streamlit calls this again whenever the data change. The picture is kept, with its zoom.

export default function ({ parentElement, data, setTriggerValue }) {
  const kept = parentElement.querySelector(".network-picture")?.picture;
  const picture = kept ?? new NetworkPicture(parentElement);
  picture.show(data, (place) => setTriggerValue("clicked", place));
}
