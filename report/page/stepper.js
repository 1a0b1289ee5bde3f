// Ties the panes to one chosen verdict and one position in its trace.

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
      "chart-tab": () => this.showView("chart"),
      "promela-tab": () => this.showView("promela"),
    };
    const keys = {
      Home: moves.first,
      ArrowLeft: moves.back,
      ArrowRight: moves.forward,
      End: moves.last,
      t: switchTheme,
      p: () => this.showView(this.view === "chart" ? "promela" : "chart"),
    };
    for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
    byId("slider").addEventListener("input", (event) => this.goTo(Number(event.target.value)));
    addEventListener("resize", () => this.chart?.drawArrows());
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
    for (const id of ["stepper", "state-pane", "chart-tab"]) byId(id).hidden = !this.chart;
    byId("promela-tab").hidden = !data.promela;
    byId("view-pane").parentElement.hidden = !this.chart && !data.promela;
    byId("slider").max = steps.length;
    byId("slider").style.setProperty("--loop", `${loopStart ? (100 * (loopStart - 1)) / steps.length : 100}%`);
    showSummary(this.result);
    this.position = position;
    this.showView("chart");
    if (position === 0) this.listings.show(this.result.findings[0]?.place);
  }

  showView(wanted) {
    this.view = !this.chart ? "promela" : !data.promela ? "chart" : wanted;
    for (const view of ["chart", "promela"]) {
      byId(view).hidden = view !== this.view;
      byId(`${view}-tab`).setAttribute("aria-pressed", view === this.view);
    }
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
    if (step) this.listings.markStep(step);
    this.showPosition(step);
    showState(state, this.trace, step);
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

// An address that ends in `#check=2&step=5` opens the page there.
function start() {
  const wanted = new URLSearchParams(location.hash.slice(1));
  const number = (name) => Number.parseInt(wanted.get(name), 10) || 0;
  document.title = `${data.files[0].path} · inicheck`;
  fill(byId("title"), data.files[0].path);
  const stepper = new Stepper();
  showDetails((place) => stepper.visit(place));
  stepper.select(data.results[number("check") - 1] ? number("check") - 1 : firstChoice(), number("step"));
}

start();
