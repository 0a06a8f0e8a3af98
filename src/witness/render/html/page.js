// What the reader can do, by pointer or by key.

const graph = new Graph(select, toggle);
const searchBox = document.getElementById("search");
const help = document.getElementById("help");
let found = [];

function select(goal) {
  if (!goal) return;
  const folded = [...ancestorsOf(goal)].filter((above) => !above.isOpen);
  folded.forEach((above) => (above.isOpen = true));
  if (folded.length > 0) graph.layOut();
  state.selected = goal;
  graph.reveal(goal);
  showDetails(goal, select);
  showRuns(goal);
}

function toggle(goal) {
  select(goal);
  goal.isOpen = !goal.isOpen;
  graph.layOut();
}

function openOnly(isOpen) {
  for (const goal of goals.values()) goal.isOpen = isOpen(goal);
  graph.layOut();
}

/** Goes to the nearest goal on the same level, to the left (-1) or to the right (1). */
function sideways(direction) {
  const here = graph.places.get(state.selected);
  const distance = (box) => (box.x - here.x) * direction;
  const level = [...graph.places.values()].filter((box) => box.level === here.level && distance(box) > 0);
  select(level.sort((one, other) => distance(one) - distance(other))[0]?.goal);
}

function goToMatch(direction) {
  const isBeyond = (goal) => (goal.id - state.selected.id) * direction > 0;
  showMatch(direction > 0 ? (found.find(isBeyond) ?? found[0]) : (found.findLast(isBeyond) ?? found.at(-1)));
}

function showMatch(goal) {
  select(goal);
  const tally = goal ? `${found.indexOf(goal) + 1} of ${found.length}` : "none";
  document.getElementById("found").textContent = searchBox.value.trim() ? tally : "";
  graph.redraw();
}

function step(by) {
  stepping.steppers.forEach((stepper) => stepper.go(stepper.step + by));
  document.getElementById("stepper").scrollIntoView({ block: "nearest" });
}

/** Each action has its keys, its line of help, and what it does. */
const actions = {
  up: [["ArrowUp", "k"], "The goal above", () => select(state.selected.parent)],
  down: [["ArrowDown", "j"], "Its first premise", () => select(childrenOf(state.selected)[0] ?? goals.get(state.selected.links[0]?.to))],
  left: [["ArrowLeft", "h"], "The goal to the left", () => sideways(-1)],
  right: [["ArrowRight", "l"], "The goal to the right", () => sideways(1)],
  top: [["Home", "g"], "The claim", () => select(root)],
  failure: [["x"], "Where it fails", () => select(goals.get(data.failing - 1))],
  toggle: [["Enter", " "], "Fold or unfold", () => toggle(state.selected)],
  unfoldAll: [["e"], "Unfold everything", () => openOnly(() => true)],
  foldAll: [["c"], "Fold all but the way to this goal", () => {
    const way = new Set(ancestorsOf(state.selected));
    openOnly((goal) => way.has(goal));
    graph.fit(0.8);
    graph.reveal(state.selected);
  }],
  search: [["/"], "Search for words, or for a number such as #12", () => searchBox.select()],
  next: [["n"], "The next match", () => goToMatch(1)],
  previous: [["N"], "The match before", () => goToMatch(-1)],
  forth: [["]"], "One step of reduction", () => step(1)],
  back: [["["], "One step back", () => step(-1)],
  zoomIn: [["+", "="], "Zoom in (or Ctrl and the wheel)", () => graph.zoom(1.25)],
  zoomOut: [["-"], "Zoom out", () => graph.zoom(0.8)],
  fit: [["f"], "Fit the graph", () => graph.fit()],
  centre: [["0"], "Centre on this goal", () => graph.centre(state.selected)],
  theme: [["t"], "Light or dark", () => {
    const { dataset } = document.documentElement;
    const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    dataset.theme = isDark ? "light" : "dark";
    graph.redraw();
  }],
  help: [["?"], "These keys", () => help.showModal()],
};
const PANS = { ArrowLeft: [120, 0], ArrowRight: [-120, 0], ArrowUp: [0, 120], ArrowDown: [0, -120] };
const KEY_NAMES = { ArrowUp: "↑", ArrowDown: "↓", ArrowLeft: "←", ArrowRight: "→", " ": "Space" };

addEventListener("keydown", (event) => {
  // Printable keys may need AltGr, which some systems report as Ctrl and Alt together.
  const isShortcut = event.metaKey || (event.ctrlKey && !event.altKey) || (event.altKey && event.key.length > 1);
  if (isShortcut || help.open || event.target === searchBox) return;
  // A focused control keeps the keys that work it.
  const keeps = event.target.matches("button, a") ? /^(Enter| )$/ : event.target.matches("input, pre, ol, code") ? /^(Arrow|Home| )/ : null;
  if (keeps?.test(event.key)) return;
  const action = Object.values(actions).find(([keys]) => keys.includes(event.key));
  if (!action) return;
  event.preventDefault();
  if (event.shiftKey && event.key in PANS) graph.pan(...PANS[event.key]);
  else action[2]();
});

searchBox.addEventListener("input", () => {
  found = search(searchBox.value);
  state.matches = new Set(found);
  showMatch(found[0]);
});
searchBox.addEventListener("keydown", (event) => {
  if (event.key === "Enter") goToMatch(event.shiftKey ? -1 : 1);
  if (event.key !== "Escape") return;
  event.preventDefault();
  graph.frame.focus();
});

for (const button of document.querySelectorAll("[data-action]")) {
  button.addEventListener("click", actions[button.dataset.action][2]);
}
document.querySelector("[data-action=failure]").hidden = !goals.has(data.failing - 1);

for (const [keys, words] of [...Object.values(actions), [["Shift", "arrows"], "Pan (or drag, or the wheel)"]]) {
  const names = keys.map((key) => element("kbd", {}, KEY_NAMES[key] ?? key));
  help.querySelector("dl").append(element("dt", {}, names), element("dd", {}, words));
}

showStrip();
graph.fit(graph.fittingScale() > 0.7 ? 0 : 0.9);
select(root);
graph.frame.focus();
