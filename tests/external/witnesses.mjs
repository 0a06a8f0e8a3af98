#!/usr/bin/env node
// Checks witnesses with the programs that read them: Chromium, Graphviz and pdflatex.
//
//   node tests/external/witnesses.mjs [LOGREL [FOLDER]]
//
// LOGREL is the binary, by default target/debug/logrel. If a FOLDER is given, the files and the
// screenshots stay there.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, afterEach, before, describe, test } from "node:test";
import { fileURLToPath } from "node:url";

import { Chromium, program } from "./chromium.mjs";

const repository = fileURLToPath(new URL("../..", import.meta.url));
const binary = resolve(process.argv[2] ?? join(repository, "target/debug/logrel"));
const scratch = mkdtempSync(join(tmpdir(), "logrel-"));
const folder = resolve(process.argv[3] ?? scratch);
mkdirSync(folder, { recursive: true });
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

const run = (path, ...words) => execFileSync(path, words, { cwd: folder, encoding: "utf8", maxBuffer: 1 << 28, stdio: "pipe" });
const write = (name, text) => (writeFileSync(join(folder, name), text), name);

/** Two equal trees of pairs, whose leaves are so varied that few subtrees are shared. */
function largeClaim(levels) {
  let seed = 1;
  const leaf = () => ["inl true", "inl false", "inr true", "inr false"][(seed = (seed * 48271) % 2147483647) % 4];
  const tree = (level) => (level === 0 ? leaf() : `(${tree(level - 1)}, ${tree(level - 1)})`);
  const types = Array.from({ length: levels }, (_, level) => `type T${level + 1} = T${level} * T${level}\n`);
  return `relation fix_iso\ntype T0 = Bool + Bool\n${types.join("")}def tree = ${tree(levels)}\nclaim large: value tree ~ tree : T${levels} at 20`;
}

const MARKUP = '<img src=x> & "q" \\l $%_{#^~';
write("<i>.rel", "relation mine extends fix_iso\nV[Bool](w, α₁′, b) = α₁′ == b -- </script><b> \\end{document}\n  and true");
const markup = 'relation "<i>.rel"\nclaim é_中: value (true, λγ₂′: Unit. λ名_é: Unit. γ₂′) -- <!--\n ≲ (false, λx: Unit. λ_: Unit. x) : Bool × (Unit → Unit → Unit) at 2';
const higherOrder = join(repository, "tests/conformance/higher_order.lr");
const CLAIMS = {
  small: [join(repository, "proofs/recursive_types/example_9.lr"), "conclusion_fails"],
  cyclic: [higherOrder, "same_stream"],
  inductive: [higherOrder, "map_id"],
  separated: [higherOrder, "kierstead"],
  higher: [higherOrder, "order_2_differs"],
  large: [write("large.lr", largeClaim(15)), "large"],
  markup: [write(`${MARKUP}.lr`, markup), "é_中"],
};

function explain(name, extension) {
  run(binary, "explain", ...CLAIMS[name], "--output", `${name}.${extension}`);
  return join(folder, `${name}.${extension}`);
}

for (const name of Object.keys(CLAIMS)) {
  test(`Graphviz draws the ${name} witness`, () => {
    const drawn = run(program("dot"), "-Tsvg", explain(name, "dot"));
    assert.match(drawn, /class="edge"/);
    if (name === "markup") assert.ok(drawn.includes("&lt;img src=x&gt; &amp; &quot;q&quot; \\l"));
  });

  test(`the derivation of the ${name} witness compiles`, () => {
    const log = run(program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", explain(name, "tex"));
    assert.match(log, /Output written/);
    assert.doesNotMatch(readFileSync(join(folder, `${name}.log`), "utf8"), /Missing character|Overfull \\vbox/);
  });
}

describe("in Chromium", { timeout: 300_000 }, () => {
  let page;
  const selected = async () => /#\d+/.exec(await page.text("#details h2"))[0];
  const screenshot = (name) => page.screenshot(join(folder, `${name}.png`));
  const style = (selector, property) => page.run((s, p) => getComputedStyle(document.querySelector(s))[p], selector, property);
  before(async () => (page = await Chromium.start(join(scratch, "profile"))));
  afterEach(() => assert.deepEqual(page.problems.splice(0), []));
  after(() => page?.close());

  test("a click or a key selects a goal, with its terms beside its clause", async () => {
    await page.open(explain("small", "html"));
    await page.click("#goal-2");
    assert.equal(await selected(), "#3");
    assert.match(await page.text("#clause"), /^E\[T\]\(w, s, t\)/);
    assert.match(await page.text("#details .side0"), /^source · fix/);
    assert.equal(await page.text("#details .side1"), "target · isoinl inl true");
    await page.press("x");
    assert.equal(await page.text("#clause mark"), "halts(s)");
    await page.press("ArrowRight");
    assert.equal(await page.text("#clause mark"), "horizon(t) < w");
    await page.press("Home", "ArrowDown");
    assert.equal(await selected(), "#2");
    assert.deepEqual([await page.count("#strip .proved"), await page.text("#strip .own")], [4, "4\n✗"]);
  });

  test("goals fold and unfold", async () => {
    const shown = await page.count(".card");
    await page.click("#goal-1 .fold");
    assert.equal(await page.count(".card"), 2);
    await page.press("Enter");
    assert.equal(await page.count(".card"), shown);
  });

  test("the stepper moves the redex and the point on the plot", async () => {
    const now = async () => [await page.text(".run.side0 mark"), await style(".run.side0 .cursor", "cx")];
    const first = await now();
    await page.press("]");
    await page.click('.run.side0 [aria-label="Step forward"]');
    assert.match(await page.text(".run.side0 output"), /^step 2 of/);
    (await now()).forEach((value, which) => assert.notEqual(value, first[which]));
    assert.equal(await page.text(".run.side1 output"), "step 0 of 0 · size 3 · bound 3");
    await screenshot("small");
    await page.press("[", "[");
    assert.deepEqual(await now(), first);
  });

  test("search opens the way to a match", async () => {
    await page.press("Home", "c", "/", ..."diverges");
    assert.equal(await page.text("#found"), "1 of 1");
    assert.equal(await page.text(".card.match[aria-selected=true] code"), "halts(s)");
    await page.press(..."zz");
    assert.equal(await page.text("#found"), "none");
    await page.press("Escape");
  });

  test("the graph pans and zooms, and the theme follows the system or a key", async () => {
    const places = [await style("#cards", "transform")];
    await page.click("#graph", [60, 40]);
    places.push(await style("#cards", "transform"));
    await page.press("+");
    assert.equal(new Set([...places, await style("#cards", "transform")]).size, 3);
    await page.prefer("light");
    const light = await style("body", "backgroundColor");
    await page.prefer("dark");
    assert.notEqual(await style("body", "backgroundColor"), light);
    await page.press("t");
    assert.equal(await style("body", "backgroundColor"), light);
  });

  test("a cycle leads back up", async () => {
    await page.open(explain("cyclic", "html"));
    await page.press("/", ..."cycle", "Escape");
    await screenshot("cyclic");
    const target = /#\d+/.exec(await page.text(".card.cycle"))[0];
    await page.click(".card.cycle");
    assert.equal(await selected(), target);
    await page.prefer("light");
  });

  test("ten thousand goals cost no more elements than are in sight", async (context) => {
    await page.open(explain("large", "html"));
    const total = await page.run(() => goals.size);
    assert.ok(total >= 10_000, `${total} goals`);
    await screenshot("large");
    for (const [what, keys] of [["unfold all", ["e"]], ["fit", ["f"]], ["search", ["/", ..."#9999", "Escape"]], ["zoom out", [..."----"]]]) {
      const start = performance.now();
      await page.press(...keys);
      context.diagnostic(`${what}, with ${total} goals: ${Math.round((performance.now() - start) / keys.length)} ms a key`);
      assert.ok((await page.count(".card")) < 500);
      await screenshot(`large ${what}`);
    }
    assert.equal(await selected(), "#9999");
  });

  test("every goal of a witness can be selected", async () => {
    for (const name of ["inductive", "separated", "higher"]) {
      await page.open(explain(name, "html"));
      await page.run(() => [...goals.values()].slice(0, 200).forEach(select));
      await page.press("Home", "x");
      await screenshot(name);
    }
  });

  test("markup stays text", async () => {
    await page.open(explain("markup", "html"));
    await page.press("x");
    assert.ok((await page.text("header")).includes(MARKUP));
    assert.ok((await page.text("#clause")).includes("-- </script><b>"));
    assert.equal(await page.count("img, i"), 0);
  });

  test("a picture is well formed, and its text stays inside its cards", async () => {
    for (const name of Object.keys(CLAIMS)) {
      await page.open(explain(name, "svg"));
      assert.equal(await page.count("parsererror, img"), 0);
      const spilt = await page.run(() => {
        const spills = (text) => text.getBBox().x + text.getBBox().width > text.parentNode.querySelector("rect").getBBox().width;
        return [...document.querySelectorAll("g > text")].filter(spills).map((text) => text.textContent);
      });
      assert.deepEqual(spilt, []);
    }
  });

  test("the index of a report leads to a witness and back", async () => {
    run(binary, "check", CLAIMS.small[0], "--report", "report");
    await page.open(join(folder, "report/index.html"));
    await screenshot("report");
    await page.open(fileURLToPath(await page.run(() => document.querySelector("td a").href)));
    assert.equal(await page.text("h1"), "flawed_premise");
    assert.equal(fileURLToPath(await page.run(() => document.querySelector(".back").href)), join(folder, "report/index.html"));
  });
});
