// Ties the panes to one chosen verdict and one position in its trace.
const VIEWS = ["chart", "rules", "promela"];
const SMALLEST_SCALE = 0.65;

function switchTheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
}

class Stepper {
  constructor() {
    this.listings = new Listings(() => this.showView("promela"));
    this.buttons = checkButtons((index) => this.select(index));
    fill(byId("checks"), this.buttons);
    this.listen();
  }

  get trace() {
    return this.result.trace;
  }

  listen() {
    const moves = {
      first: () => this.goTo(0),
      back: () => this.goTo(this.position - 1),
      forward: () => this.goTo(this.following()),
      last: () => this.goTo(this.trace.steps.length),
    };
    const clicks = {
      ...moves,
      theme: switchTheme,
      ...Object.fromEntries(VIEWS.map((view) => [`${view}-tab`, () => this.showView(view)])),
    };
    const keys = {
      Home: moves.first,
      ArrowLeft: moves.back,
      ArrowRight: moves.forward,
      End: moves.last,
      t: switchTheme,
      p: () => this.showView(this.view === "promela" ? this.views[0] : "promela"),
    };
    for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
    byId("slider").addEventListener("input", (event) => this.goTo(Number(event.target.value)));
    addEventListener("resize", () => this.redraw());
    addEventListener("keydown", (event) => {
      if (event.altKey || event.ctrlKey || event.metaKey || !keys[event.key]) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  // An endless trace goes round again.
  following() {
    const { steps, loopStart, stops } = this.trace;
    return this.position === steps.length && loopStart && !stops ? loopStart : this.position + 1;
  }

  select(index, position = 0) {
    this.index = index;
    this.result = data.results[index];
    const { steps, loopStart } = this.trace;
    this.chart = steps.length > 0 ? new Chart(this.trace, (number) => this.goTo(number)) : null;
    this.buttons.forEach((each, other) => each.setAttribute("aria-pressed", other === index));
    this.conditions = new Conditions(this.trace, (number) => this.goTo(number));
    const model = data.models[this.trace.model ?? data.printedModel];
    const contents = { chart: this.chart, rules: data.rules, promela: model };
    this.listings.showModel(model);
    fill(byId("promela-tab"), this.trace.model === null ? "Promela" : "Promela, as searched");
    this.views = VIEWS.filter((view) => contents[view]);
    for (const id of ["stepper", "state-pane"]) byId(id).hidden = !this.chart;
    for (const view of VIEWS) byId(`${view}-tab`).hidden = !this.views.includes(view);
    byId("view-pane").parentElement.hidden = this.views.length === 0;
    byId("slider").max = steps.length;
    byId("slider").style.setProperty("--loop", `${loopStart ? (100 * (loopStart - 1)) / steps.length : 100}%`);
    showSummary(this.result);
    this.position = position;
    this.showView("chart");
    if (position === 0) this.listings.show(this.result.findings[0]?.place);
  }

  showView(wanted) {
    this.view = this.views.includes(wanted) ? wanted : this.views[0];
    for (const view of VIEWS) {
      byId(view).hidden = view !== this.view;
      byId(`${view}-tab`).setAttribute("aria-pressed", view === this.view);
    }
    this.redraw();
  }

  // The chart is laid out for the room that it has.
  redraw() {
    this.chart?.forget();
    this.goTo(this.position);
  }

  goTo(position) {
    const { steps } = this.trace;
    this.position = Math.max(0, Math.min(position, steps.length));
    this.listings.clearMarks();
    if (!this.chart) return;
    for (const { place } of this.result.findings) this.listings.markFinding(place);
    const step = steps[this.position - 1];
    const state = stateAfter(this.trace, this.position);
    for (const [thread, place] of state.threads) this.listings.addMark(place, threadChip(this.trace, thread));
    if (step) this.listings.markStep(this.trace, step);
    this.showPosition(step);
    showState(state, this.trace, step);
    this.conditions.show(this.position);
    this.chart.show(this.position);
  }

  showPosition(step) {
    const { steps, loopStart, stops } = this.trace;
    const repeats = loopStart > 0 && !stops && this.position >= loopStart;
    byId("slider").value = this.position;
    byId("first").disabled = byId("back").disabled = this.position === 0;
    byId("last").disabled = this.position === steps.length;
    byId("forward").disabled = this.following() > steps.length;
    fill(byId("position"), `Step ${this.position} of ${steps.length}`);
    if (!step) {
      fill(byId("caption"), element("span", "quiet", "The program is about to start. Press → to take a step."));
      return;
    }
    fill(
      byId("caption"),
      threadChip(this.trace, step.thread),
      element("span", "quiet", placeText(step.place)),
      element("code", "", step.text),
      step.note && element("em", "", step.note),
      step.picks && element("span", "tag", step.picks),
      step.guess && element("span", "tag", `guess: ${step.guess}`),
      step.clock >= 0 && element("span", "tag", `${step.clock} ms`),
      repeats && element("span", "tag repeats", "↺ repeats for ever"),
    );
  }

  visit(place) {
    this.listings.show(place);
    this.listings.light(this.listings.lineAt(place));
    scrollTo(0, 0);
  }
}

// The most telling verdict: one with a trace, else one that does not hold.
function firstChoice() {
  const tests = [(each) => each.trace.steps.length > 0, (each) => each.verdict !== "holds", () => true];
  return tests.map((test) => data.results.findIndex(test)).find((index) => index >= 0);
}

// Graphviz has written the picture, with the program's text as text. It shrinks to fit the pane for
// as long as it can be read, and a shadow root keeps the page's styles off its classes.
function showRules() {
  const picture = new DOMParser().parseFromString(data.rules, "image/svg+xml").documentElement;
  picture.style.display = "block";
  picture.style.margin = "auto";
  for (const side of ["width", "height"]) {
    const points = Number.parseFloat(picture.getAttribute(side));
    picture.style[side] = `clamp(${SMALLEST_SCALE * points}pt, 100%, ${points}pt)`;
  }
  byId("rules").attachShadow({ mode: "open" }).append(picture);
}

// An address that ends in `#check=2&step=5` opens the page there.
function start() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  const number = (name) => Number.parseInt(wanted.get(name), 10) || 0;
  document.title = `${data.files[0].path} · inicheck`;
  fill(byId("title"), data.files[0].path);
  if (data.rules) showRules();
  const stepper = new Stepper();
  showDetails((place) => stepper.visit(place));
  stepper.select(data.results[number("check") - 1] ? number("check") - 1 : firstChoice(), number("step"));
}

start();
