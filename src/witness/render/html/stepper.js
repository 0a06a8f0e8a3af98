// Steps through the reductions behind a goal. They were recorded on the reference stepper.

class Stepper {
  /** `subject` has the run, its side, and, if the goal observes it, the bound and what that counts. */
  constructor(subject) {
    Object.assign(this, subject, data.runs[subject.run], { step: 0 });
    this.last = this.states.length - 1;
    const button = (sign, name, by) => element("button", { "aria-label": name, onclick: () => this.go(this.step + by) }, sign);
    this.back = button("‹", "Step back", -1);
    this.forth = button("›", "Step forward", 1);
    const oninput = () => this.go(Number(this.slider.value));
    this.slider = element("input", { type: "range", min: 0, max: this.last, "aria-label": "Step", oninput });
    this.position = element("output", { class: "faint" });
    this.term = element("pre", { tabindex: 0 });
    this.element = element(
      "div",
      { class: `term run ${sideClass(this.side)}` },
      element("h4", {}, this.side === null ? "term" : sideName(this.side), this.counts && " · observed"),
      element("div", { class: this.last > 0 ? "controls" : "controls idle" }, this.back, this.slider, this.forth),
      this.position,
      this.plot(),
      this.term,
      element("p", { class: "faint" }, `${sentence(this.ending)} ${this.caption()}`),
    );
    this.go(0);
  }

  size(step) {
    return this.states[step][0];
  }

  /** What is left of a bound for the term at a step. Any term but a value must leave room for its own step. */
  room(bound, step) {
    const isValue = this.stops && step === this.last;
    return bound - step - (isValue || this.counts === "steps" ? 0 : 1);
  }

  /** The goal's bound if it has one, and otherwise the least that the whole run fits under. */
  limit() {
    if (this.counts || !this.stops) return this.bound;
    return Math.max(...this.states.map((_, step) => this.size(step) - this.room(0, step)));
  }

  isOver(step) {
    return Boolean(this.counts) && this.room(this.bound, step) < (this.counts === "size" ? this.size(step) : 0);
  }

  caption() {
    if (!this.counts) return this.stops ? "The dashed line starts from its horizon." : "";
    const over = this.states.findIndex((_, step) => this.isOver(step));
    if (this.counts === "steps") {
      return `This observation ignores size, and allows ${count(Math.max(0, this.bound), "step")}.`;
    }
    if (over >= 0) return `It outgrows the bound at step ${over}, so this world does not see it stop.`;
    return this.stops ? "It stays under the bound, so this world sees it stop." : "";
  }

  go(step) {
    this.step = Math.max(0, Math.min(this.last, step));
    const [before, redex, after] = this.states[this.step][1].map(text);
    const highlight = redex && element("mark", {}, redex);
    this.term.replaceChildren(before, highlight, after);
    if (highlight && highlight.isConnected) this.term.scrollTop = Math.max(0, highlight.offsetTop - this.term.offsetTop - 19);
    const left = this.counts ? ` · bound ${this.room(this.bound, this.step)}` : "";
    this.position.textContent = `step ${this.step} of ${this.last} · size ${this.size(this.step)}${left}`;
    this.slider.value = this.step;
    this.back.disabled = this.step === 0;
    this.forth.disabled = this.step === this.last;
    this.cursor.setAttribute("cx", this.across(this.step));
    this.cursor.setAttribute("cy", this.up(this.size(this.step)));
  }

  /** Size against steps, under the bound, which shrinks by one at each step. */
  plot() {
    const [left, right, top, bottom] = [30, 252, 16, 84];
    const steps = this.states.map((_, step) => step);
    const limit = this.limit();
    const largest = Math.max(...steps.map((step) => this.size(step)));
    // A bound that is far above the run would flatten it, and is drawn along the top.
    const ceiling = Math.max(largest, Math.min(limit ?? 0, 4 * largest + this.last));
    this.across = (step) => (this.last === 0 ? (left + right) / 2 : left + ((right - left) * step) / this.last);
    this.up = (size) => bottom - ((bottom - top) * Math.max(0, Math.min(size, ceiling))) / ceiling;
    const line = (height) => {
      const at = (step) => this.up(height(step));
      return `M${left} ${at(0)}${steps.map((step) => `L${this.across(step)} ${at(step)}`).join("")}H${right}`;
    };
    const bound = limit !== null && line((step) => this.room(limit, step));
    const dot = (step) => shape("circle", { class: "over", r: 2.2, cx: this.across(step), cy: this.up(this.size(step)) });
    const note = (x, y, anchor, words) => shape("text", { x, y, "text-anchor": anchor }, words);
    const onclick = (event) => {
      const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(event.currentTarget.getScreenCTM().inverse());
      this.go(Math.round(((x - left) / (right - left)) * this.last));
    };
    this.cursor = shape("circle", { class: "cursor", r: 4 });
    return shape(
      "svg",
      { viewBox: "0 0 260 100", role: "img", "aria-label": "Size at each step", onclick },
      bound && shape("path", { class: "room", d: `${bound}V${bottom}H${left}z` }),
      shape("path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` }),
      bound && shape("path", { class: "bound", d: bound }),
      shape("path", { class: "size", d: line((step) => this.size(step)) }),
      steps.filter((step) => this.isOver(step)).map(dot),
      this.cursor,
      note(left - 4, top + 4, "end", ceiling > 9999 ? ceiling.toExponential(0) : `${ceiling}`),
      note(left - 4, bottom + 2, "end", "0"),
      note(right, bottom + 12, "end", count(this.last, "step")),
      note(right, top - 6, "end", bound ? `— size   ╌ ${this.counts === "steps" ? "steps left" : "bound"}` : "— size"),
    );
  }
}

const sentence = (words) => `${words.charAt(0).toUpperCase()}${words.slice(1)}.`;

function shape(tag, attributes, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** The steppers on show, and the goal whose runs they are. */
const stepping = { goal: undefined, steppers: [] };

/** Shows the runs of a goal, or else of the nearest goal above it that has some. */
function showRuns(selected) {
  const goal = [selected, ...ancestorsOf(selected)].find((goal) => goal.runs.length > 0);
  const isRecorded = goal?.runs.every((subject) => subject.run !== null);
  if (goal !== stepping.goal) stepping.steppers = isRecorded ? goal.runs.map((subject) => new Stepper(subject)) : [];
  stepping.goal = goal;
  const panel = document.getElementById("stepper");
  if (!goal) return panel.replaceChildren();
  const missing = `This page has no room for these runs. Make one with --from ${goal.id + 1}.`;
  panel.replaceChildren(
    heading("Reduction", `${goal === selected ? "" : `of ${label(goal.id)} · `}step with [ and ]`),
    isRecorded
      ? element("div", { class: "pair" }, stepping.steppers.map((stepper) => stepper.element))
      : element("p", { class: "faint" }, missing),
  );
}
