// The graph. Wires are drawn on a canvas, and only the cards in sight exist as elements, so the cost
// of a frame hardly depends on the size of the witness.

class Graph {
  static CARD = { width: 312, height: 72, reference: 27, inset: 26 };
  static PITCH = { x: 344, y: 112 };
  /** Below this scale no text could be read, and cards are drawn as blocks. */
  static LEGIBLE = 0.36;
  static MARGIN = { x: 28, top: 68 };

  constructor(onSelect, onToggle) {
    Object.assign(this, { onSelect, onToggle, x: Graph.MARGIN.x, y: Graph.MARGIN.top, scale: 1, cards: new Map() });
    this.frame = document.getElementById("graph");
    this.layer = document.getElementById("cards");
    this.canvas = document.getElementById("wires");
    this.listen();
    this.layOut();
  }

  /** Puts each goal straight above its first premise, in the leftmost column that is free all the way down. */
  layOut() {
    const { CARD, PITCH } = Graph;
    const anchor = this.places?.get(state.selected);
    const firstFree = [];
    const tops = [{ goal: root, level: 0, leftmost: 0 }];
    [this.boxes, this.places] = [[], new Map()];
    while (tops.length > 0) {
      const line = [];
      for (let box = tops.pop(); box; box = box.children[0]) {
        const links = box.isReference || !box.goal.isOpen ? [] : box.goal.links;
        const below = { parent: box, level: box.level + 1 };
        box.children = links.map((link) => ({ ...below, link, goal: goals.get(link.to), isReference: link.reach !== "child" }));
        line.push(box);
      }
      const column = line.reduce((least, box) => Math.max(least, firstFree[box.level] ?? 0), line[0].leftmost);
      for (const box of line) {
        Object.assign(box, { x: column * PITCH.x, y: box.level * PITCH.y, height: box.isReference ? CARD.reference : CARD.height });
        firstFree[box.level] = column + 1;
        for (const child of box.children.slice(1).reverse()) tops.push(Object.assign(child, { leftmost: column + 1 }));
        this.boxes.push(box);
        if (!box.isReference) this.places.set(box.goal, box);
      }
    }
    this.size = { width: firstFree.reduce((a, b) => Math.max(a, b)) * PITCH.x, height: firstFree.length * PITCH.y };
    // The selected goal stays where the reader last saw it.
    const moved = this.places.get(state.selected);
    if (anchor && moved) this.x -= (moved.x - anchor.x) * this.scales()[0];
    this.cards.clear();
    this.layer.replaceChildren();
    this.redraw();
  }

  /** Pans no more than it must to bring a goal into sight. */
  reveal(goal) {
    const { MARGIN, CARD } = Graph;
    const { x, y } = this.places.get(goal);
    if (this.scale < Graph.LEGIBLE) return this.centre(goal);
    const within = (offset, start, length, before, end) =>
      Math.max(before - start * this.scale, Math.min(offset, end - (start + length) * this.scale));
    this.x = within(this.x, x, CARD.width, MARGIN.x, this.frame.clientWidth - MARGIN.x);
    this.y = within(this.y, y, CARD.height + 90, MARGIN.top + (goal === root ? 0 : 40), this.frame.clientHeight);
    this.redraw();
  }

  centre(goal) {
    const { x, y } = this.places.get(goal);
    this.scale = 1;
    this.x = (this.frame.clientWidth - Graph.CARD.width) / 2 - x;
    this.y = (this.frame.clientHeight - Graph.CARD.height) / 2 - y;
    this.redraw();
  }

  /** The scales at which the graph would just fit, across and down. */
  fittingScales() {
    const { clientWidth, clientHeight } = this.frame;
    return [(clientWidth - 2 * Graph.MARGIN.x) / this.size.width, (clientHeight - Graph.MARGIN.top) / this.size.height];
  }

  fittingScale() {
    return Math.min(1, ...this.fittingScales());
  }

  /** Far out, an axis stops shrinking once it fits, or a wide graph would flatten to a line. */
  scales() {
    return this.fittingScales().map((fitting) => Math.max(this.scale, Math.min(Graph.LEGIBLE, fitting)));
  }

  /** From a point of the frame to a point of the graph. */
  locate(x, y) {
    const [across, down] = this.scales();
    return [(x - this.x) / across, (y - this.y) / down];
  }

  /** Shows the whole graph, or as much of its top left as `least` allows. */
  fit(least = 0) {
    this.scale = Math.max(least, this.fittingScale());
    this.x = Math.max(Graph.MARGIN.x, (this.frame.clientWidth - this.size.width * this.scales()[0]) / 2);
    this.y = Graph.MARGIN.top;
    this.redraw();
  }

  zoom(factor, x = this.frame.clientWidth / 2, y = this.frame.clientHeight / 2) {
    const held = this.locate(x, y);
    this.scale = Math.min(2.5, Math.max(Math.min(0.2, this.fittingScale()), this.scale * factor));
    const [across, down] = this.scales();
    [this.x, this.y] = [x - held[0] * across, y - held[1] * down];
    this.redraw();
  }

  pan(right, down) {
    this.x += right;
    this.y += down;
    this.redraw();
  }

  redraw() {
    this.pending ??= requestAnimationFrame(() => {
      this.pending = undefined;
      const [left, top] = this.locate(0, 0);
      const [right, bottom] = this.locate(this.frame.clientWidth, this.frame.clientHeight);
      const { PITCH } = Graph;
      const inSight = (from, to) => to.x + PITCH.x > left && from.x < right && to.y + PITCH.y > top && from.y - 30 < bottom;
      const seen = this.boxes.filter((box) => inSight(box, box));
      this.drawCanvas(seen, inSight);
      this.drawCards(this.scale < Graph.LEGIBLE ? [] : seen);
    });
  }

  drawCanvas(seen, inSight) {
    const { CARD } = Graph;
    const [pen, ratio] = [this.canvas.getContext("2d"), devicePixelRatio];
    const colours = palette();
    Object.assign(this.canvas, { width: this.frame.clientWidth * ratio, height: this.frame.clientHeight * ratio });
    const [across, down] = this.scales();
    const inGraph = () => pen.setTransform(across * ratio, 0, 0, down * ratio, this.x * ratio, this.y * ratio);
    const stroke = (boxes, trace, colour, width, dashes = []) => {
      inGraph();
      pen.beginPath();
      boxes.forEach((box) => trace(pen, box));
      // A line is equally thick both ways, however the axes are scaled.
      pen.setTransform(ratio, 0, 0, ratio, 0, 0);
      Object.assign(pen, { strokeStyle: colour, lineWidth: width * Math.max(0.6, this.scale) });
      pen.setLineDash(dashes);
      pen.stroke();
    };
    // Far out, a wire that spans no pixel says little, and there may be tens of thousands.
    const isLong = (box) => across > 0.01 || (box.x - box.parent.x) * across >= 1 || box.goal?.id < data.failing;
    const wired = this.boxes.filter((box) => box.parent && isLong(box) && inSight(box.parent, box));
    const isFailing = (box) => !box.isReference && box.goal.id < data.failing;
    stroke(wired.filter((box) => !isFailing(box)), traceWire, colours.wire, 1.2);
    stroke(wired.filter(isFailing), traceWire, colours[root.verdict], 2.2);
    const cycles = this.boxes.filter((box) => box.link?.reach === "cycle" && this.places.has(box.goal) && this.scale >= 0.1);
    const loops = cycles.filter((box) => inSight(this.places.get(box.goal), box));
    stroke(loops, (pen, box) => traceCycle(pen, box, this.places.get(box.goal)), colours.cycle, 1.5, [6, 4]);
    stroke(loops, (pen, box) => traceArrowhead(pen, this.places.get(box.goal)), colours.cycle, 2);
    if (this.scale >= Graph.LEGIBLE) return;
    inGraph();
    const block = (box, colour, least) => {
      pen.fillStyle = colour;
      pen.fillRect(box.x, box.y, Math.max(CARD.width, least / across), Math.max(box.height, least / down));
    };
    for (const box of seen) block(box, colours[toneOf(box)], 1);
    for (const box of seen.filter((box) => state.matches.has(box.goal))) block(box, colours.bounded, 3);
    if (this.places.has(state.selected)) block(this.places.get(state.selected), colours.accent, 7);
  }

  drawCards(boxes) {
    const wanted = new Set(boxes);
    for (const [box, card] of this.cards) {
      if (wanted.has(box)) continue;
      card.remove();
      this.cards.delete(box);
    }
    for (const box of boxes) {
      if (!this.cards.has(box)) this.cards.set(box, this.layer.appendChild(makeCard(box)));
      if (box.isReference) continue;
      this.cards.get(box).setAttribute("aria-selected", box.goal === state.selected);
      this.cards.get(box).classList.toggle("match", state.matches.has(box.goal));
    }
    this.layer.style.transform = `translate(${this.x}px, ${this.y}px) scale(${this.scale})`;
    this.frame.setAttribute("aria-activedescendant", `goal-${state.selected.id}`);
  }

  listen() {
    const pointers = new Map();
    let travelled = 0;
    const local = (event) => {
      const { left, top } = this.frame.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    this.frame.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      pointers.set(event.pointerId, local(event));
      travelled = 0;
    });
    addEventListener("pointermove", (event) => {
      if (!pointers.has(event.pointerId)) return;
      const [before, now] = [pointers.get(event.pointerId), local(event)];
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      const distance = (from, to) => Math.hypot(from[0] - to[0], from[1] - to[1]);
      pointers.set(event.pointerId, now);
      travelled += distance(before, now);
      this.frame.classList.toggle("dragging", travelled > 4);
      if (other) this.zoom((distance(now, other) + 1) / (distance(before, other) + 1), ...other);
      else this.pan(now[0] - before[0], now[1] - before[1]);
    });
    for (const ending of ["pointerup", "pointercancel"]) {
      addEventListener(ending, (event) => {
        pointers.delete(event.pointerId);
        this.frame.classList.remove("dragging");
      });
    }
    this.frame.addEventListener("click", (event) => {
      if (travelled > 4) return;
      const [x, y] = this.locate(...local(event));
      const reach = 3 / this.scales()[0];
      const isHit = (box) => x >= box.x - reach && x <= box.x + Graph.CARD.width + reach && y >= box.y && y <= box.y + box.height + 10;
      const hit = this.boxes.find(isHit);
      if (!hit?.goal) return;
      if (event.target.closest(".fold") || (event.detail === 2 && !hit.isReference)) this.onToggle(hit.goal);
      else this.onSelect(hit.goal);
    });
    const onWheel = (event) => {
      event.preventDefault();
      const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 24;
      if (event.ctrlKey || event.metaKey) this.zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY * unit)) / 160), ...local(event));
      else this.pan(-event.deltaX * unit, -event.deltaY * unit);
    };
    this.frame.addEventListener("wheel", onWheel, { passive: false });
    new ResizeObserver(() => this.redraw()).observe(this.frame);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }
}

const toneOf = (box) => (box.link?.reach === "cycle" ? "cycle" : (box.goal?.verdict ?? "unknown"));

/** The colours of the theme, as a canvas needs them. */
function palette() {
  const probe = document.getElementById("wires");
  const resolve = (name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  };
  return Object.fromEntries([...Object.keys(MARKS), "cycle", "wire", "accent"].map(resolve));
}

function traceWire(pen, { parent, x, y }) {
  const { inset } = Graph.CARD;
  const turn = y - 24;
  pen.moveTo(parent.x + inset, parent.y + parent.height);
  if (x !== parent.x) {
    pen.arcTo(parent.x + inset, turn, x + inset, turn, 6);
    pen.arcTo(x + inset, turn, x + inset, y, 6);
  }
  pen.lineTo(x + inset, y);
}

/** From a reference back up to its goal, along the gutter to the right of that goal. */
function traceCycle(pen, from, to) {
  const edge = to.x + Graph.CARD.width;
  const [lane, end] = [edge + 18, to.y + to.height / 2];
  // It passes below any cards in between, or it would seem to start at one of them.
  const start = from.y + (from.x === to.x ? from.height / 2 : Graph.CARD.height + 11);
  if (from.x === to.x) {
    pen.moveTo(edge, start);
  } else {
    pen.moveTo(from.x + 12, from.y + from.height);
    pen.arcTo(from.x + 12, start, lane, start, 8);
  }
  pen.arcTo(lane, start, lane, end, 8);
  pen.arcTo(lane, end, edge, end, 8);
  pen.lineTo(edge, end);
}

function traceArrowhead(pen, to) {
  const [x, y] = [to.x + Graph.CARD.width + 1, to.y + to.height / 2];
  pen.moveTo(x + 7, y - 5);
  pen.lineTo(x, y);
  pen.lineTo(x + 7, y + 5);
}

function makeCard(box) {
  const { goal, link } = box;
  const style = `left: ${box.x}px; top: ${box.y}px; width: ${Graph.CARD.width}px; height: ${box.height}px`;
  const why = link && element("span", { class: "why" }, link.why);
  if (box.isReference) {
    const words = link.reach === "cycle" ? "↺ cycle back to" : "same as";
    return element("div", { class: `card reference ${toneOf(box)}`, style, role: "none" }, why, `${words} ${label(link.to)}`);
  }
  const canFold = goal.links.length > 0;
  const fold = goal.isOpen ? "−" : `+ ${(goal.below || goal.links.length).toLocaleString("en")}`;
  const roles = { role: "treeitem", "aria-level": box.level + 1, "aria-expanded": canFold ? goal.isOpen : undefined };
  return element(
    "div",
    { id: `goal-${goal.id}`, class: `card ${goal.verdict}`, style, ...roles },
    why,
    element(
      "div",
      { class: "top" },
      element("b", { title: goal.verdict }, `${MARKS[goal.verdict]} ${label(goal.id)}`),
      element("span", {}, goal.rule ?? "stopped", goal.cut && " · the rest is not in this page"),
      element("span", {}, [goal.direction, goal.worlds].filter(Boolean).join(" · ")),
    ),
    element("code", {}, text(goal.brief)),
    canFold && element("button", { class: "fold", tabindex: -1, "aria-label": goal.isOpen ? "Fold" : "Unfold" }, fold),
  );
}
