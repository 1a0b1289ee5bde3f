// The message sequence chart: a column for each thread, a row for each step.
const CHART_PAGE = 300; // steps that are drawn at a time; a trace can have very many
const SVG = "http://www.w3.org/2000/svg";

function stepEffects(step) {
  const changes = step.changes.filter((change) => !change.items);
  return [
    ...changes.map((change) => `${change.variable}${change.path} = ${change.value}`),
    ...step.messages.map((each) => `${each.sent ? "sends" : "takes"} ${each.value} ${each.sent ? "to" : "from"} ${each.queue}`),
    step.guess && `guess: ${step.guess}`,
    step.output && `prints ${step.output}`,
  ].filter(Boolean);
}

// Pairs of step numbers: from a send to its receipt, and from a call to the process's first step.
function chartArrows(trace) {
  const arrows = [];
  const senders = new Map();
  const parents = new Map();
  trace.steps.forEach((step, index) => {
    const to = index + 1;
    if (parents.has(step.thread)) arrows.push({ kind: "spawn", from: parents.get(step.thread), to });
    parents.delete(step.thread);
    for (const child of step.spawned) parents.set(child, to);
    for (const { sent, number } of step.messages) {
      if (sent) senders.set(number, to);
      else if (senders.has(number)) arrows.push({ kind: "message", from: senders.get(number), to });
    }
  });
  return arrows;
}

function svgPath(className, outline) {
  const path = document.createElementNS(SVG, "path");
  path.setAttribute("class", className);
  path.setAttribute("d", outline);
  return path;
}

// Along the sender's own row, then down the gap beside the receiver, so that no box is crossed.
function arrowPaths(kind, from, to, lane) {
  const middle = (box) => box.offsetTop + box.offsetHeight / 2;
  const edge = (box, side) => box.offsetLeft + (side > 0 ? box.offsetWidth : 0);
  const side = from.offsetLeft < to.offsetLeft ? -1 : 1;
  const away = from.offsetLeft > to.offsetLeft ? -1 : 1;
  const tip = edge(to, side);
  const turn = tip + side * (15 + 4 * lane);
  const [top, bottom] = [middle(from), middle(to)];
  const shaft = `M${edge(from, away)},${top} H${turn - 6 * away} Q${turn},${top} ${turn},${top + 6}
    V${bottom - 6} Q${turn},${bottom} ${turn - 6 * side},${bottom} H${tip + 6 * side}`;
  return [svgPath(`shaft ${kind}`, shaft), svgPath(`tip ${kind}`, `M${tip},${bottom} l${8 * side},-5 v10 z`)];
}

class Chart {
  constructor(trace, goTo) {
    this.trace = trace;
    this.goTo = goTo;
    this.arrows = chartArrows(trace);
  }

  place(item, row, column) {
    item.style.gridRow = row;
    item.style.gridColumn = column;
    return item;
  }

  rowOf(number) {
    return number - this.first + 3;
  }

  box(number) {
    const step = this.trace.steps[number - 1];
    const title = element("span", "what", element("code", "", step.text), step.note && element("em", "", step.note));
    const effects = stepEffects(step).map((text) => element("span", "effect", text));
    const box = button(`step ${threadClass(step.thread)}`, () => this.goTo(number), title, effects);
    box.title = `${placeText(step.place)}: ${step.text}`;
    box.dataset.step = number;
    return this.place(box, this.rowOf(number), step.thread + 2);
  }

  // The lifelines, the repeated part, and the ways to the steps that are not drawn.
  backdrop() {
    const { threads, steps, loopStart, stops } = this.trace;
    const end = this.rowOf(this.last) + 2;
    const parts = threads.map((_, thread) => [
      this.place(element("div", `lifeline ${threadClass(thread)}`), `2 / ${end}`, thread + 2),
      this.place(element("div", "heading", threadChip(this.trace, thread)), 1, thread + 2),
    ]);
    const across = `1 / ${threads.length + 2}`;
    const jump = (text, number) => button("jump", () => this.goTo(number), text);
    if (loopStart && loopStart <= this.last) {
      const rows = `${this.rowOf(Math.max(loopStart, this.first))} / ${end}`;
      parts.unshift(this.place(element("div", "loop"), rows, across));
    }
    if (this.first > 1) parts.push(this.place(jump("earlier steps", this.first - 1), 2, across));
    const ending = stops ? "nothing more has to happen" : loopStart ? `↺ repeats for ever from step ${loopStart}` : "";
    const closing = this.last < steps.length ? jump("later steps", this.last + 1) : element("div", "ending", ending);
    return [...parts, this.place(closing, end - 1, across)];
  }

  draw(first) {
    this.first = first;
    this.last = Math.min(first + CHART_PAGE - 1, this.trace.steps.length);
    this.boxes = new Map();
    const numbers = [];
    for (let number = first; number <= this.last; number++) {
      this.boxes.set(number, this.box(number));
      numbers.push(this.place(element("span", "count", String(number)), this.rowOf(number), 1));
    }
    this.overlay = document.createElementNS(SVG, "svg");
    const grid = element("div", "grid", this.backdrop(), numbers, [...this.boxes.values()], this.overlay);
    grid.style.setProperty("--threads", this.trace.threads.length);
    fill(byId("chart"), grid);
  }

  drawArrows() {
    const drawn = this.arrows.filter(({ from, to }) => from < to && this.boxes.has(from) && this.boxes.has(to));
    fill(this.overlay, drawn.map(({ kind, from, to }, index) =>
      arrowPaths(kind, this.boxes.get(from), this.boxes.get(to), index % 3)));
  }

  show(position) {
    const first = Math.floor(Math.max(position - 1, 0) / CHART_PAGE) * CHART_PAGE + 1;
    if (first !== this.first) this.draw(first);
    for (const [number, box] of this.boxes) {
      box.classList.toggle("current", number === position);
      box.classList.toggle("future", number > position);
    }
    this.drawArrows();
    reveal(byId("chart"), this.boxes.get(Math.max(position, 1)));
  }
}
