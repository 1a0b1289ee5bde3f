// A strip for each condition of the formula: filled in the states in which it is true.
const TRUTH_NAMES = { 1: "true", 0: "false", "?": "no value", "-": "not yet" };

// The outline of the stretches of states whose truths fit the pattern.
function stretches(truths, pattern) {
  const boxes = [...truths.matchAll(pattern)].map(({ index, 0: run }) => `M${index},0 h${run.length} v1 h${-run.length} z`);
  return boxes.join(" ");
}

class Conditions {
  constructor(trace, goTo) {
    this.rows = trace.conditions.map((condition) => this.draw(trace, condition, goTo));
    byId("conditions").hidden = this.rows.length === 0;
    fill(byId("conditions"), this.rows.map(({ row }) => row));
  }

  draw({ loopStart }, { text, truths }, goTo) {
    const cursor = svgElement("path", { class: "cursor" });
    const strip = svgElement(
      "svg",
      { viewBox: `0 0 ${truths.length} 1`, preserveAspectRatio: "none" },
      svgElement("path", { class: "when-true", d: stretches(truths, /1+/g) }),
      svgElement("path", { class: "when-open", d: stretches(truths, /[-?]+/g) }),
      loopStart > 0 && svgElement("path", { class: "cycle", d: `M${loopStart},.8 H${truths.length} V1 H${loopStart} z` }),
      cursor,
    );
    strip.addEventListener("click", (event) => {
      const box = strip.getBoundingClientRect();
      goTo(Math.floor(((event.clientX - box.left) / box.width) * truths.length));
    });
    const now = element("span", "truth");
    const row = element("div", "condition", element("code", "", text), now, strip);
    row.title = text;
    return { row, truths, now, cursor };
  }

  show(position) {
    for (const { truths, now, cursor } of this.rows) {
      fill(now, TRUTH_NAMES[truths[position]]);
      now.classList.toggle("true", truths[position] === "1");
      cursor.setAttribute("d", `M${position + 0.5},0 v1`);
    }
  }
}
