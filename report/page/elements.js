// What every part of the page shares. Strings only ever become text nodes.
const data = JSON.parse(byId("data").textContent);
const THREAD_COLOURS = 8;
const MANY_THREADS = 6;
const SVG = "http://www.w3.org/2000/svg";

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

function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  fill(made, ...children);
  return made;
}

// A long value breaks after its commas and brackets, and not inside a word.
function breakable(text) {
  return text.split(/(?<=[,[])/).flatMap((piece, index) => (index ? [element("wbr"), piece] : piece));
}

function button(className, action, ...children) {
  const made = element("button", className, ...children);
  made.addEventListener("click", action);
  return made;
}

// Among many threads, a run goes with its process: into its lane of the chart, and in its colour.
function laneThread(trace, step) {
  return trace.threads.length < MANY_THREADS ? step.thread : step.process;
}

function threadClass(trace, thread) {
  trace.tones ??= new Map(trace.steps.map((step) => [step.thread, laneThread(trace, step)]));
  trace.hues ??= [...new Set(trace.threads.map((_, each) => trace.tones.get(each) ?? each))];
  return `thread-${trace.hues.indexOf(trace.tones.get(thread) ?? thread) % THREAD_COLOURS}`;
}

function threadChip(trace, thread) {
  return element("span", `chip ${threadClass(trace, thread)}`, trace.threads[thread]);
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
