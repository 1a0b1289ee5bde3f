// The source and the Promela, line by line, each lighting up its counterpart.
const TOKEN = /\/\/(?!@ ).*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|@?[A-Za-z_]\w*|\d+(?:\.\d+)?|[^]/g;
const INI_WORDS = new Set(`function process type declare import return case default else of this
  atomic requires ensures invariant ltl input`.split(/\s+/));
const PROMELA_WORDS = new Set(`proctype active init inline typedef do od if fi else break goto run
  atomic d_step skip assert chan of bit bool byte short int mtype ltl never unless timeout
  c_code c_expr c_decl`.split(/\s+/));

function tokenClass(token, keywords) {
  if (/^\/[/*]/.test(token)) return "comment";
  if (/^["'][^]/.test(token)) return "string";
  if (/^@./.test(token)) return "event";
  if (/^(\d|true$|false$)/.test(token)) return "literal";
  return keywords.has(token) ? "keyword" : "";
}

// One element for each line. The text is scanned whole, because comments span lines.
function listingLines(lines, keywords) {
  const codes = lines.map(() => element("code"));
  let index = 0;
  for (const token of lines.join("\n").match(TOKEN) ?? []) {
    const kind = tokenClass(token, keywords);
    token.split("\n").forEach((piece, position) => {
      if (position > 0) index++;
      if (piece) codes[index].append(kind ? element("span", kind, piece) : piece);
    });
  }
  return codes.map((code, position) => {
    code.normalize();
    const number = element("span", "number", String(position + 1));
    const line = element("div", "line", number, code, element("span", "marks"));
    line.dataset.line = position + 1;
    return line;
  });
}

class Listings {
  constructor(showPromela) {
    this.showPromela = showPromela;
    this.sourceLines = new Map(data.files.map((file) => [file.id, listingLines(file.lines, INI_WORDS)]));
    this.counterparts = new Map();
    this.modelLines = [];
    this.undo = [];
    this.lit = [];
    this.tabs = new Map(data.files.map((file) => [file.id, button("", () => this.showFile(file.id), file.path)]));
    fill(byId("files"), [...this.tabs.values()]);
    this.showFile(data.files[0].id);
    this.markDeadLines();
    for (const line of [...this.sourceLines.values()].flat()) this.link(line, line, () => this.revealPromela(line));
  }

  lineAt(place, line = place?.line) {
    return this.sourceLines.get(place?.file)?.[line - 1];
  }

  showFile(id) {
    if (id === this.file) return;
    this.file = id;
    for (const [other, tab] of this.tabs) tab.setAttribute("aria-pressed", other === id);
    fill(byId("source"), element("div", "lines", this.sourceLines.get(id)));
  }

  show(place) {
    if (!this.lineAt(place)) return;
    this.showFile(place.file);
    reveal(byId("source"), this.lineAt(place));
  }

  markDeadLines() {
    for (const result of data.results.filter((each) => each.check === "deadcode")) {
      for (const { place } of result.findings) {
        for (let line = place.line; line <= place.endLine; line++) {
          this.lineAt(place, line)?.classList.add("dead");
        }
        this.lineAt(place)?.lastChild.append(element("span", "tag", "never runs"));
      }
    }
  }

  // Each counterexample may come from a model of its own.
  showModel(model) {
    if (model === this.model) return;
    this.model = model;
    this.light(null);
    for (const source of this.counterparts.keys()) source.classList.remove("linked");
    this.counterparts.clear();
    this.modelLines = model ? listingLines(model.lines, PROMELA_WORDS) : [];
    fill(byId("promela"), element("div", "lines", this.modelLines));
    model?.places.forEach((place, index) => {
      const [source, line] = [this.lineAt(place), this.modelLines[index]];
      if (!source || !line) return;
      if (!this.counterparts.has(source)) this.counterparts.set(source, []);
      this.counterparts.get(source).push(line);
      for (const each of [source, line]) each.classList.add("linked");
      this.link(line, source, () => this.show(place));
    });
  }

  link(line, source, follow) {
    line.addEventListener("mouseenter", () => this.counterparts.has(source) && this.light(source));
    line.addEventListener("click", () => {
      if (!this.counterparts.has(source)) return;
      this.light(source);
      follow();
    });
  }

  light(source) {
    for (const line of this.lit) line.classList.remove("lit");
    this.lit = source ? [source, ...(this.counterparts.get(source) ?? [])] : [];
    for (const line of this.lit) line.classList.add("lit");
  }

  revealPromela(source) {
    this.showPromela();
    reveal(byId("promela"), this.counterparts.get(source)[0]);
  }

  // The marks below last until the next call of clearMarks.
  clearMarks() {
    for (const undo of this.undo.splice(0)) undo();
  }

  addClasses(line, ...names) {
    line?.classList.add(...names);
    this.undo.push(() => line?.classList.remove(...names));
  }

  addMark(place, mark) {
    this.lineAt(place)?.lastChild.append(mark);
    this.undo.push(() => mark.remove());
  }

  markFinding(place) {
    this.addClasses(this.lineAt(place), "finding");
  }

  // Where the trail's own line is not known, all that the source line became is marked.
  translationOf(step) {
    if (step.modelLine === undefined) return this.counterparts.get(this.lineAt(step.place)) ?? [];
    return step.modelLine ? this.modelLines.slice(step.modelLine - 1, step.modelLine) : [];
  }

  markStep(trace, step) {
    const source = this.lineAt(step.place);
    const translation = this.translationOf(step);
    for (const line of [source, ...translation]) {
      this.addClasses(line, "current", threadClass(trace, step.thread));
    }
    this.show(step.place);
    reveal(byId("promela"), translation[0]);
  }
}
