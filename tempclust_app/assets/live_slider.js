// The server is told of a move at most once in PAUSE ms, so that it can draw between them.
const PAUSE = 250;

export default function ({ parentElement, data, setStateValue }) {
  if (parentElement.querySelector(".live-slider")) return;
  const { label, help, min, max, step, value } = data;
  const make = (tag, ...properties) => Object.assign(document.createElement(tag), ...properties);
  const input = make("input", { type: "range", min, max, step, value, ariaLabel: label });
  const shown = make("span", { textContent: `${label} = ${value}` });
  let timer;
  input.oninput = () => {
    shown.textContent = `${label} = ${input.value}`;
    timer ??= setTimeout(() => {
      timer = undefined;
      setStateValue("value", input.valueAsNumber);
    }, PAUSE);
  };
  const row = make("label", { className: "live-slider", title: help });
  row.append(shown, input);
  parentElement.append(row);
}
