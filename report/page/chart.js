// The message sequence chart: a lifeline for each thread, and for each step a dot on one of them,
// with its words to the right of them all.
const CHART_PAGE = 300; // steps that are drawn at a time; a trace can have very many
const SVG = "http://www.w3.org/2000/svg";

function stepEffects(step) {
  const changes = step.changes.filter((change) => !change.items);
  return [
    ...changes.map((change) => `${change.variable}${change.path} = ${change.value}`),
    ...step.messages.map((each) => `${each.sent ? "sends" : "takes"} ${each.value} ${each.sent ? "to" : "from"} ${each.queue}`),
    step.guess && `guess: ${step.guess}`,
    step.output && `prints ${printedText(step.output)}`,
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

// Along the sender's own row, then down the gap beside the receiver, so that no dot is crossed.
function arrowPaths(kind, from, to, lane) {
  const centre = (dot) => ({ x: dot.offsetLeft + dot.offsetWidth / 2, y: dot.offsetTop + dot.offsetHeight / 2 });
  const [start, end, unit] = [centre(from), centre(to), to.offsetHeight / 6];
  const side = start.x < end.x - unit ? -1 : 1;
  const away = start.x > end.x + unit ? -1 : 1;
  const tip = end.x + (side * to.offsetWidth) / 2;
  const turn = tip + side * unit * (3.5 + lane);
  const shaft = `M${start.x},${start.y} H${turn - unit * away} Q${turn},${start.y} ${turn},${start.y + unit}
    V${end.y - unit} Q${turn},${end.y} ${turn - unit * side},${end.y} H${tip + unit * side}`;
  const head = `M${tip},${end.y} l${2.2 * unit * side},${-1.2 * unit} v${2.4 * unit} z`;
  return [svgPath(`shaft ${kind}`, shaft), svgPath(`tip ${kind}`, head)];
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

  drawStep(number) {
    const step = this.trace.steps[number - 1];
    const tone = threadClass(step.thread);
    const effects = stepEffects(step).map((text) => element("span", "effect", text));
    const words = [element("code", "", step.text), step.note && element("em", "", step.note), effects];
    const row = button(`step ${tone}`, () => this.goTo(number), element("span", "words", words));
    row.title = `${placeText(step.place)}: ${step.text}`;
    row.dataset.step = number;
    return {
      row: this.place(row, this.rowOf(number), "1 / -1"),
      dot: this.place(element("span", `dot ${tone}`, String(number)), this.rowOf(number), step.thread + 1),
    };
  }

  // The lifelines, the repeated part, and the ways to the steps that are not drawn.
  backdrop() {
    const { threads, steps, loopStart, stops } = this.trace;
    const end = this.rowOf(this.last) + 2;
    const parts = threads.map((_, thread) => [
      this.place(element("div", `lifeline ${threadClass(thread)}`), `2 / ${end - 1}`, thread + 1),
      this.place(element("div", "heading", threadChip(this.trace, thread)), 1, thread + 1),
    ]);
    parts.push(this.place(element("div", "heading"), 1, threads.length + 1));
    const across = "1 / -1";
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
    this.drawn = new Map();
    for (let number = first; number <= this.last; number++) this.drawn.set(number, this.drawStep(number));
    this.overlay = document.createElementNS(SVG, "svg");
    const steps = [...this.drawn.values()].map(({ row, dot }) => [row, dot]);
    const grid = element("div", "grid", this.backdrop().flat(), steps.flat(), this.overlay);
    grid.style.setProperty("--threads", this.trace.threads.length);
    fill(byId("chart"), grid);
  }

  drawArrows() {
    const dot = (number) => this.drawn.get(number)?.dot;
    const arrows = this.arrows.filter(({ from, to }) => from < to && dot(from) && dot(to));
    fill(this.overlay, arrows.map(({ kind, from, to }, index) => arrowPaths(kind, dot(from), dot(to), index % 3)));
  }

  show(position) {
    const first = Math.floor(Math.max(position - 1, 0) / CHART_PAGE) * CHART_PAGE + 1;
    if (first !== this.first) this.draw(first);
    for (const [number, { row, dot }] of this.drawn) {
      row.classList.toggle("current", number === position);
      for (const part of [row, dot]) part.classList.toggle("future", number > position);
    }
    this.drawArrows();
    reveal(byId("chart"), this.drawn.get(Math.max(position, 1)).dot);
  }
}
