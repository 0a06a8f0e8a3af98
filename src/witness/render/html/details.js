// The selected goal in full, and the strip of verdicts by index.

function heading(words, aside) {
  return element("h3", {}, words, aside && element("span", { class: "faint" }, aside));
}

function showDetails(goal, onSelect) {
  const chips = [goal.direction, goal.worlds].filter(Boolean).map((fact) => element("span", { class: "badge neutral" }, fact));
  const verdict = element("span", { class: `badge ${goal.verdict}` }, `${MARKS[goal.verdict]} ${goal.verdict}`);
  const cut = `This page has no room for the ${count(goal.below, "goal")} below. Make one with --from ${goal.id + 1}.`;
  const parts = [
    element("h2", {}, `Goal ${label(goal.id)}`, verdict, chips),
    element("pre", { class: "statement" }, text(goal.goal)),
    element("p", {}, sentence(text(goal.reason))),
    goal.clause && clause(goal.clause.map(text)),
    goal.terms.length > 0 && [heading("Terms", goal.type !== undefined && `at ${text(goal.type)}`), ...bindings(goal.terms)],
    goal.choices.length > 0 && [heading(goal.verdict === "refuted" ? "Counterexample" : "Instance"), ...bindings(goal.choices)],
    goal.given.length > 0 && [heading("Given"), element("pre", { class: "quote" }, goal.given.map(text).join("\n"))],
  ];
  const premises = [
    goal.links.length > 0 && [heading("Rests on"), element("div", { class: "links" }, goal.links.map((link) => premise(link, onSelect)))],
    goal.cut && element("p", { class: "faint" }, cut),
  ];
  document.getElementById("details").replaceChildren(...parts.flat().filter(Boolean));
  document.getElementById("premises").replaceChildren(...premises.flat().filter(Boolean));
}

/** The clause as written. If the goal is only a part of it, that part is marked. */
function clause([place, before, part, after]) {
  const marked = before || after ? element("mark", {}, part) : part;
  return [heading("Clause", place), element("pre", { class: "quote", id: "clause" }, before, marked, after)];
}

/** What belongs to neither side, and then the two sides next to each other. */
function bindings(list) {
  const hasBoth = [0, 1].every((side) => list.some((binding) => binding[1] === side));
  const entry = ([name, side, value]) => {
    const isNamed = !data.sides.includes(name) && name !== "term";
    const columns = Math.max(24, (document.getElementById("details").clientWidth / (side !== null && hasBoth ? 2 : 1) - 40) / 7.3);
    return element("pre", {}, isNamed && element("b", {}, `${name} = `), layOutTerm(text(value), columns));
  };
  const box = (side) => {
    const own = list.filter((binding) => binding[1] === side);
    const title = side !== null && element("h4", {}, sideName(side));
    return own.length > 0 && element("div", { class: `term ${sideClass(side)}` }, title, own.map(entry));
  };
  const sides = [box(0), box(1)].filter(Boolean);
  return [box(null), sides.length > 0 && element("div", { class: "pair" }, sides)];
}

function premise({ to, why, reach }, onSelect) {
  const goal = goals.get(to);
  if (!goal) return element("p", { class: "faint" }, `${label(to)} is not in this page.`);
  return element(
    "button",
    { class: reach === "cycle" ? "cycle" : goal.verdict, onclick: () => onSelect(goal) },
    element("b", {}, `${reach === "cycle" ? "↺" : MARKS[goal.verdict]} ${label(to)}`),
    element("span", { class: "faint" }, reach === "cycle" ? `${why}, a cycle` : why),
    element("code", {}, text(goal.brief)),
  );
}

function showStrip() {
  const strip = document.getElementById("strip");
  strip.hidden = data.strip.length === 0;
  const cell = ([index, verdict], position) => {
    const classes = [verdict, index === data.index && "own", index !== position && "apart"].filter(Boolean).join(" ");
    return element("li", { class: classes, title: `${verdict} at index ${index}` }, `${index}\n${MARKS[verdict]}`);
  };
  const first = data.strip.find(([, verdict]) => verdict === "refuted");
  strip.append(
    element("span", { class: "faint" }, "By index"),
    element("ol", { tabindex: 0, "aria-label": "The verdict at each index" }, data.strip.map(cell)),
    element("span", { class: "faint" }, first && `refuted at ${first[0]}`),
  );
}
