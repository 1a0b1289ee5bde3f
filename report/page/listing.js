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
    this.undo = [];
    this.lit = [];
    this.tabs = new Map(data.files.map((file) => [file.id, button("", () => this.showFile(file.id), file.path)]));
    fill(byId("files"), [...this.tabs.values()]);
    this.showFile(data.files[0].id);
    this.markDeadLines();
    if (data.promela) this.addPromela();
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

  addPromela() {
    const lines = listingLines(data.promela.lines, PROMELA_WORDS);
    fill(byId("promela"), element("div", "lines", lines));
    data.promela.places.forEach((place, index) => {
      const source = this.lineAt(place);
      if (!source || !lines[index]) return;
      if (!this.counterparts.has(source)) {
        this.counterparts.set(source, []);
        this.link(source, source, () => this.revealPromela(source));
      }
      this.counterparts.get(source).push(lines[index]);
      this.link(lines[index], source, () => this.show(place));
    });
  }

  link(line, source, follow) {
    line.classList.add("linked");
    line.addEventListener("mouseenter", () => this.light(source));
    line.addEventListener("click", () => {
      this.light(source);
      follow();
    });
  }

  light(source) {
    for (const line of this.lit) line.classList.remove("lit");
    this.lit = [source, ...(this.counterparts.get(source) ?? [])];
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

  markStep(trace, step) {
    const source = this.lineAt(step.place);
    const translation = this.counterparts.get(source) ?? [];
    for (const line of [source, ...translation]) {
      this.addClasses(line, "current", threadClass(trace, step.thread));
    }
    this.show(step.place);
    reveal(byId("promela"), translation[0]);
  }
}
