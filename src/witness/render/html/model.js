// The witness, and what the reader has done with it. Users' text reaches the page only as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const text = (position) => data.texts[position];
const MARKS = { proved: "✓", refuted: "✗", bounded: "~", unknown: "?" };

/** The goals by number. Each gains its `parent`, and whether it `isOpen`. */
const goals = new Map();
for (const fields of data.goals) {
  goals.set(fields.id, { links: [], terms: [], choices: [], given: [], runs: [], isOpen: false, ...fields });
}
for (const goal of goals.values()) {
  goal.links = goal.links.map(([to, why, reach]) => ({ to, why, reach }));
  for (const link of goal.links.filter((link) => link.reach === "child")) goals.get(link.to).parent = goal;
}
for (const id of data.unfolded.filter((id) => goals.has(id))) goals.get(id).isOpen = true;

const root = goals.get(data.goals[0].id);
const state = { selected: root, matches: new Set() };

const label = (id) => `#${id + 1}`;
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const sideClass = (side) => (side === null ? "neutral" : `side${side}`);
const sideName = (side) => `${data.sides[side]} · ${data.languages[side]}`;
const childrenOf = (goal) => goal.links.filter((link) => link.reach === "child").map((link) => goals.get(link.to));

function* ancestorsOf(goal) {
  for (let above = goal.parent; above; above = above.parent) yield above;
}

/** The goals that mention every word of a query, or the one that `#12` names, in reading order. */
function search(query) {
  const numbered = /^#(\d+)$/.exec(query.trim());
  if (numbered) return [goals.get(numbered[1] - 1)].filter(Boolean);
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return [];
  // Goals share their texts, so each text is read once for each word.
  const hits = words.map((word) => data.texts.map((known) => known.toLowerCase().includes(word)));
  const mentions = (goal, word, which) => {
    const bound = [...goal.terms, ...goal.choices].map(([, , value]) => value);
    const texts = [goal.goal, goal.reason, goal.clause?.[0], ...goal.given, ...bound];
    const plain = `${goal.verdict} ${goal.rule ?? ""} ${goal.links.map((link) => `${link.why} ${link.reach}`)}`;
    return texts.some((position) => hits[which][position]) || plain.toLowerCase().includes(word);
  };
  const found = [...goals.values()].filter((goal) => words.every((word, which) => mentions(goal, word, which)));
  return found.sort((one, other) => one.id - other.id);
}

/** Makes an element. Attributes whose names start with `on` are listeners, and empty children are dropped. */
function element(tag, attributes, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

function furnish(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter(Boolean));
  return made;
}
