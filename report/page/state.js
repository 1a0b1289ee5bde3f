// The threads, variables and queues after some number of steps.

function firstPlaceOf(trace, thread) {
  return trace.steps.find((step) => step.thread === thread)?.place;
}

// A thread maps to where it goes on; to null once it has ended; to undefined if it never moves.
function stateAfter(trace, count) {
  const state = { threads: new Map(), variables: new Map(), queues: new Map(), output: [] };
  state.threads.set(trace.steps[0].thread, trace.steps[0].place);
  for (const step of trace.steps.slice(0, count)) {
    if (!step.isClock) state.threads.set(step.thread, step.next);
    for (const child of step.spawned) state.threads.set(child, firstPlaceOf(trace, child));
    for (const change of step.changes) {
      const table = change.items ? state.queues : state.variables;
      const before = table.get(change.variable);
      table.set(change.variable, { ...change, step, old: before?.step === step ? before.old : before?.whole });
    }
    if (step.output) state.output.push(step.output);
  }
  const waits = [...trace.waits.filter((wait) => wait.state <= count), ...(count >= trace.loopStart ? trace.starved : [])];
  state.waits = new Map(waits.map((wait) => [wait.thread, wait.reason]));
  return state;
}

function stateGroup(id, title, rows) {
  if (rows.length === 0) return null;
  const group = element("div", "group", element("h2", "", title), element("div", "rows", rows));
  group.id = id;
  return group;
}

function stateRow(className, name, ...value) {
  return element("div", `row ${className}`, element("span", "name", name), element("span", "value", value));
}

function variableRows(state, current) {
  const changes = [...state.variables.values()].sort((a, b) => b.matters - a.matters);
  return changes.map((change) => {
    const isNew = change.step === current;
    return stateRow(
      `${isNew ? "changed" : ""} ${change.matters ? "matters" : ""}`,
      change.variable,
      element("span", "now", breakable(change.whole)),
      isNew && change.old && element("s", "old", breakable(change.old)),
    );
  });
}

function queueRows(state, current) {
  return [...state.queues.values()].map((change) =>
    stateRow(
      change.step === current ? "changed" : "",
      change.variable,
      change.items.map((item) => element("span", "item", breakable(item))),
      change.items.length === 0 && element("span", "quiet", "empty"),
    ),
  );
}

function threadRows(state, trace) {
  const starved = trace.starved.map(({ thread }) => thread).filter((thread) => state.waits.get(thread));
  const hasEnded = (thread) => state.threads.get(thread) === null && !state.waits.get(thread);
  const threads = [...new Set([...state.threads.keys(), ...starved])].sort((a, b) => hasEnded(a) - hasEnded(b));
  return threads.map((thread) => {
    const [place, wait] = [state.threads.get(thread), state.waits.get(thread)];
    const where = wait ?? (place ? `next: ${placeText(place)}` : place === null ? "ended" : "started");
    const kind = wait ? "waiting" : place === null ? "ended" : "";
    return stateRow(kind, threadChip(trace, thread), element("span", "quiet", prose(where)));
  });
}

function showState(state, trace, current) {
  const output = state.output.map((text) => element("div", "printed", printedText(text)));
  fill(
    byId("state"),
    stateGroup("variables", "Variables", variableRows(state, current)),
    stateGroup("queues", "Queues", queueRows(state, current)),
    stateGroup("output", "Output", output),
  );
  fill(byId("moving"), stateGroup("threads", "Threads", threadRows(state, trace)));
  reveal(byId("state"), byId("state").querySelector(".changed"));
}
