// What every part of the page shares. Strings only ever become text nodes.
const data = JSON.parse(byId("data").textContent);
const THREAD_COLOURS = 8;

function byId(id) {
  return document.getElementById(id);
}

// Children that are null, false or "" are left out.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  fill(made, ...children);
  return made;
}

function fill(parent, ...children) {
  parent.replaceChildren();
  for (const child of children.flat(2)) if (child) parent.append(child);
}

function button(className, action, ...children) {
  const made = element("button", className, ...children);
  made.addEventListener("click", action);
  return made;
}

function threadClass(thread) {
  return `thread-${thread % THREAD_COLOURS}`;
}

function threadChip(trace, thread) {
  return element("span", `chip ${threadClass(thread)}`, trace.threads[thread]);
}

function fileAt(place) {
  return place && data.files.find((file) => file.id === place.file);
}

function placeText(place) {
  const file = fileAt(place);
  if (!file) return "";
  return file === data.files[0] ? `line ${place.line}` : `${file.path}:${place.line}`;
}

// Messages quote code between backticks.
function prose(text) {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? element("code", "", part) : part));
}

function printedText(output) {
  return output.replace(/\\n$/, "");
}

function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

// Unlike scrollIntoView, this moves one pane and never the page.
function reveal(scroller, target) {
  if (!target) return;
  const frame = scroller.getBoundingClientRect();
  const box = target.getBoundingClientRect();
  const margin = frame.height / 5;
  if (box.top < frame.top + margin || box.bottom > frame.bottom - margin) {
    scroller.scrollTop += (box.top + box.bottom - frame.top - frame.bottom) / 2;
  }
  if (box.width < frame.width && (box.left < frame.left || box.right > frame.right)) {
    scroller.scrollLeft += (box.left + box.right - frame.left - frame.right) / 2;
  }
}
