// The message sequence chart: a lifeline in each lane, and for each step a dot on one of them, with
// its words to the right of them all. The lanes give way, so that the words stay in view.
const CHART_PAGE = 300; // steps that are drawn at a time; a trace can have very many
const LONGEST_PARCEL = 24; // characters of an arrow's label
const FAR_STEPS = 5; // an arrow that is longer is labelled at both ends
const MOST_LEVELS = 4; // rows over which the names of narrow lanes are spread
// In rem.
const SIZES = { words: 17, narrowestLane: 1.9, widestLane: 7, letter: 0.44, chip: 1, clock: 3.5 };

function stepEffects(step) {
  const changes = step.changes.filter((change) => !change.items);
  return [
    ...changes.map((change) => `${change.variable}${change.path} = ${change.value}`),
    ...step.messages.map((each) => `${each.sent ? "sends" : "takes"} ${each.value} ${each.sent ? "to" : "from"} ${each.queue}`),
    step.picks,
    step.guess && `guess: ${step.guess}`,
    step.output && `prints ${printedText(step.output)}`,
  ].filter(Boolean);
}

function parcelText({ queue, value }) {
  const letters = [...(queue.length + value.length + 2 <= LONGEST_PARCEL ? `${queue}: ${value}` : value)];
  return letters.length > LONGEST_PARCEL ? `${letters.slice(0, LONGEST_PARCEL - 1).join("")}…` : letters.join("");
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
    for (const message of step.messages) {
      const from = senders.get(message.number);
      if (message.sent) senders.set(message.number, to);
      else if (from) arrows.push({ kind: "message", from, to, label: parcelText(message), isFar: to - from > FAR_STEPS });
    }
  });
  return arrows;
}

// The threads that have a lane. The clock has a column of its own instead.
function chartLanes(trace) {
  const moving = trace.steps.filter((step) => !step.isClock).flatMap((step) => [laneThread(trace, step), ...step.spawned]);
  return [...new Set([...moving, ...trace.starved.map(({ thread }) => thread)])].sort((a, b) => a - b);
}

// A label stands in the row of a dot, which has no other: beyond the shaft's turn if there is room,
// and else on the other side of the dot.
function arrowLabel(text, { turn, end, side, reach }, bounds, unit) {
  const width = text.length * unit * 1.7;
  const room = (x, way) => (way < 0 ? x - bounds.left : bounds.right - x);
  const places = [[turn + side * unit, side], [end.x - side * (reach + unit), -side]];
  const [x, way] = room(...places[0]) >= Math.min(width, room(...places[1])) ? places[0] : places[1];
  const fitting = Math.max(Math.floor(room(x, way) / (unit * 1.7)), 3);
  const shown = [...text].length > fitting ? `${[...text].slice(0, fitting - 1).join("")}…` : text;
  return svgElement("text", { class: "parcel", x, y: end.y, "text-anchor": way < 0 ? "end" : "start" }, shown);
}

// Along the sender's own row, then down the gap beside the receiver, so that no dot is crossed.
function arrowParts({ kind, label, isFar }, from, to, track, bounds) {
  const centre = (dot) => ({ x: dot.offsetLeft + dot.offsetWidth / 2, y: dot.offsetTop + dot.offsetHeight / 2 });
  const [start, end, unit, reach] = [centre(from), centre(to), to.offsetHeight / 6, to.offsetWidth / 2];
  const side = start.x < end.x - unit ? -1 : 1;
  const away = start.x > end.x + unit ? -1 : 1;
  const tip = end.x + side * reach;
  const turn = tip + side * unit * (2.8 + track * 0.7);
  const shaft = `M${start.x},${start.y} H${turn - unit * away} Q${turn},${start.y} ${turn},${start.y + unit}
    V${end.y - unit} Q${turn},${end.y} ${turn - unit * side},${end.y} H${tip + unit * side}`;
  const head = `M${tip},${end.y} l${2 * unit * side},${-1.1 * unit} v${2.2 * unit} z`;
  return [
    svgElement("path", { class: `shaft ${kind}`, d: shaft }),
    svgElement("path", { class: `tip ${kind}`, d: head }),
    label && arrowLabel(label, { turn, end, side, reach }, bounds, unit),
    isFar && !bounds.labelled.has(from) && bounds.labelled.add(from) && arrowLabel(label, { turn, end: start, side: away, reach }, bounds, unit),
  ];
}

class Chart {
  constructor(trace, goTo) {
    this.trace = trace;
    this.goTo = goTo;
    this.arrows = chartArrows(trace);
    this.lanes = chartLanes(trace);
    this.isTimed = trace.steps[0].clock >= 0;
  }

  place(item, row, column) {
    item.style.gridRow = row;
    item.style.gridColumn = column;
    return item;
  }

  rowOf(number) {
    return number - this.first + 3;
  }

  // After the clock and a margin.
  columnOf(thread) {
    return this.lanes.indexOf(thread) + 3;
  }

  stepWords(step) {
    const name = this.trace.threads[step.thread];
    const lane = this.trace.threads[laneThread(this.trace, step)];
    return [
      name !== lane && element("span", "who", name.startsWith(`${lane}.`) ? name.slice(lane.length + 1) : name),
      !step.isClock && element("code", "", step.text),
      step.note && element("em", "", step.isClock ? `the clock: ${step.note}` : step.note),
      stepEffects(step).map((text) => element("span", "effect", breakable(text))),
    ];
  }

  drawStep(number) {
    const { steps, loopStart } = this.trace;
    const step = steps[number - 1];
    const tone = threadClass(this.trace, step.thread);
    const hasNewTime = this.isTimed && (number === this.first || step.clock !== steps[number - 2].clock);
    const row = button(
      `step ${tone} ${loopStart && number >= loopStart ? "repeats" : ""}`,
      () => this.goTo(number),
      hasNewTime && element("span", "clock", String(step.clock)),
      element("span", "words", this.stepWords(step)),
    );
    row.title = `${placeText(step.place)}: ${step.text}`;
    row.dataset.step = number;
    const dot = element("span", `dot ${tone}`, String(number));
    dot.hidden = step.isClock;
    return {
      row: this.place(row, this.rowOf(number), "1 / -1"),
      dot: this.place(dot, this.rowOf(number), this.columnOf(laneThread(this.trace, step))),
    };
  }

  // Names that are wider than their lanes stand on several levels.
  measure(grid) {
    const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    const whole = byId("chart").clientWidth / rem - 1.2;
    const words = Math.min(SIZES.words, whole * 0.55);
    const longest = Math.max(...this.lanes.map((thread) => this.trace.threads[thread].length));
    const name = longest * SIZES.letter + SIZES.chip;
    const share = (whole - words - (this.isTimed ? SIZES.clock : 0)) / (this.lanes.length + 1);
    const lane = Math.max(SIZES.narrowestLane, Math.min(share, Math.max(name, SIZES.widestLane)));
    this.levels = Math.min(Math.ceil(name / lane), MOST_LEVELS);
    const sizes = { lane, words, margin: Math.max(lane / 3, Math.min((name - lane) / 2, 2)) };
    for (const [key, size] of Object.entries(sizes)) grid.style.setProperty(`--${key}`, `${size}rem`);
    grid.style.setProperty("--lanes", this.lanes.length);
    grid.style.setProperty("--levels", this.levels);
  }

  laneClasses(thread) {
    const isStarved = this.trace.starved.some((wait) => wait.thread === thread);
    return `${threadClass(this.trace, thread)} ${isStarved ? "starved" : ""}`;
  }

  headings() {
    const names = this.lanes.map((thread, index) => {
      const heading = element("div", `heading ${this.laneClasses(thread)}`, threadChip(this.trace, thread));
      heading.title = this.trace.threads[thread];
      heading.style.setProperty("--level", index % this.levels);
      return this.place(heading, 1, this.columnOf(thread));
    });
    return this.place(element("div", "headings", this.isTimed && element("span", "clock", "ms"), names), 1, "1 / -1");
  }

  ending() {
    const { threads, loopStart, stops, starved } = this.trace;
    const lines = [
      stops ? "nothing more has to happen" : loopStart && `↺ repeats for ever from step ${loopStart}`,
      ...starved.map(({ thread, reason }) => `\`${threads[thread]}\` ${reason}`),
    ];
    return element("div", "ending", lines.filter(Boolean).map((line) => element("div", "", prose(line))));
  }

  // The lifelines, the repeated part, and the ways to the steps that are not drawn.
  backdrop() {
    const { steps, loopStart } = this.trace;
    const end = this.rowOf(this.last) + 2;
    const parts = this.lanes.map((thread) =>
      this.place(element("div", `lifeline ${this.laneClasses(thread)}`), `2 / ${end - 1}`, this.columnOf(thread)),
    );
    const across = "1 / -1";
    const jump = (text, number) => button("jump", () => this.goTo(number), text);
    if (loopStart && loopStart <= this.last) {
      const rows = `${this.rowOf(Math.max(loopStart, this.first))} / ${end}`;
      parts.unshift(this.place(element("div", "loop"), rows, across));
    }
    if (this.first > 1) parts.push(this.place(jump("earlier steps", this.first - 1), 2, across));
    const closing = this.last < steps.length ? jump("later steps", this.last + 1) : this.ending();
    return [...parts, this.headings(), this.place(closing, end - 1, across)];
  }

  draw(first) {
    this.first = first;
    this.last = Math.min(first + CHART_PAGE - 1, this.trace.steps.length);
    this.drawn = new Map();
    for (let number = first; number <= this.last; number++) this.drawn.set(number, this.drawStep(number));
    this.overlay = svgElement("svg", {});
    this.grid = element("div", "grid");
    this.measure(this.grid);
    const steps = [...this.drawn.values()];
    fill(this.grid, this.backdrop(), steps.map(({ row }) => row), this.overlay, steps.map(({ dot }) => dot));
    fill(byId("chart"), this.grid);
  }

  forget() {
    this.first = null;
  }

  get wordsWidth() {
    return this.grid.querySelector(".words").offsetWidth;
  }

  drawArrows() {
    const dot = (number) => this.drawn.get(number)?.dot;
    const arrows = this.arrows.filter(({ from, to }) => from < to && dot(from) && dot(to));
    const bounds = { left: this.grid.querySelector(".headings .clock")?.offsetWidth ?? 0, right: this.grid.offsetWidth - this.wordsWidth, labelled: new Set() };
    fill(this.overlay, arrows.map((arrow, index) => arrowParts(arrow, dot(arrow.from), dot(arrow.to), index % 3, bounds)));
  }

  // The words cover the lanes that do not fit.
  revealLane(dot) {
    const scroller = byId("chart");
    const open = scroller.clientWidth - this.wordsWidth;
    const left = dot.offsetLeft - scroller.scrollLeft;
    if (!dot.hidden && (left < 0 || left + dot.offsetWidth > open)) scroller.scrollLeft = dot.offsetLeft - open / 2;
  }

  show(position) {
    const first = Math.floor(Math.max(position - 1, 0) / CHART_PAGE) * CHART_PAGE + 1;
    if (byId("chart").hidden) return;
    if (first !== this.first) this.draw(first);
    for (const [number, { row, dot }] of this.drawn) {
      row.classList.toggle("current", number === position);
      for (const part of [row, dot]) part.classList.toggle("future", number > position);
    }
    this.drawArrows();
    const { row, dot } = this.drawn.get(Math.max(position, 1));
    reveal(byId("chart"), row.lastChild);
    this.revealLane(dot);
  }
}
