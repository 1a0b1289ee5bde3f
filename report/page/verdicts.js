// The verdicts: a button for each at the top, and all that is known about them at the foot.
const SIGNS = { holds: "✓", violated: "✗", inconclusive: "?" };

function verdictSign(result) {
  return element("span", "sign", SIGNS[result.verdict]);
}

function verdictSentence(result) {
  if (result.verdict === "holds" && result.check !== "reach") return `A complete search of ${counted(result.states, "state")} found no violation.`;
  return result.summary ?? result.reason ?? result.findings[0]?.message ?? "";
}

function showSummary(result) {
  const isGuessed = result.trace.steps.length > 0 && !result.exact;
  byId("summary").className = result.verdict;
  fill(
    byId("summary"),
    element("strong", "", result.verdict),
    result.formula && element("code", "formula", result.formula),
    element("span", "", prose(verdictSentence(result))),
    isGuessed && element("em", "", "This trace rests on a guess about an unknown value."),
    result.warnings.map((text) => element("span", "warning", "Warning: ", prose(text))),
  );
}

function checkButtons(select) {
  return data.results.map((result, index) => {
    const made = button(result.verdict, () => select(index), verdictSign(result), element("span", "name", result.name));
    made.title = `${result.name}: ${result.verdict}`;
    return made;
  });
}

function placedItem({ place, message }, visit) {
  return element("li", "", fileAt(place) && button("place", () => visit(place), placeText(place)), prose(message));
}

function verdictRow(result, visit) {
  const remarks = [
    result.findings.map((finding) => placedItem(finding, visit)),
    [result.summary, result.reason, ...result.hints].map((text) => text && element("li", "", prose(text))),
  ];
  return element(
    "tr",
    result.verdict,
    element("td", "verdict", verdictSign(result), result.verdict),
    element("td", "", element("code", "", result.name), element("ul", "", remarks)),
    element("td", "states", counted(result.states, "state")),
  );
}

function detailSection(id, title, tag, items) {
  if (items.length === 0) return null;
  const section = element("section", "", element("h2", "", title), element(tag, "", items));
  section.id = id;
  return section;
}

function showDetails(visit) {
  const warnings = data.warnings.map((each) => ({ ...each, message: `${each.message} [${each.code}]` }));
  fill(
    byId("details"),
    detailSection("verdicts", "Verdicts", "table", data.results.map((result) => verdictRow(result, visit))),
    detailSection("assumptions", "Assumptions", "ul", data.assumptions.map((text) => element("li", "", prose(text)))),
    detailSection("warnings", "Warnings", "ul", warnings.map((warning) => placedItem(warning, visit))),
    element("p", "quiet", `inicheck ${data.version} · ← → step · Home End · p Promela or chart · t light or dark`),
  );
}
