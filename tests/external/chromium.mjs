// Drives headless Chromium over a pipe, with no package to install and no port opened.

import { spawn } from "node:child_process";
import { accessSync, constants, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";

/** The first of these programs that is on PATH. */
export function program(...names) {
  const isExecutable = (path) => {
    try {
      accessSync(path, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  };
  const candidates = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = candidates.find(isExecutable);
  if (!found) throw new Error(`${names[0]} is not on PATH`);
  return found;
}

export class Chromium {
  /** Console errors, exceptions, and requests for anything but the page itself. */
  problems = [];
  #waiting = new Map();
  #calls = 0;

  static async start(profile) {
    const browser = new Chromium(profile);
    const { targetId } = await browser.send("Target.createTarget", { url: "about:blank" });
    browser.session = (await browser.send("Target.attachToTarget", { targetId, flatten: true })).sessionId;
    for (const domain of ["Page", "Runtime", "Log", "Network"]) await browser.send(`${domain}.enable`);
    await browser.resize(1440, 900);
    return browser;
  }

  constructor(profile) {
    const flags = ["--headless", "--remote-debugging-pipe", `--user-data-dir=${profile}`, "--no-first-run", "--disable-gpu"];
    // The browser's own services stay off the network too.
    flags.push("--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND");
    // Chromium refuses to start its sandbox as root.
    if (process.getuid?.() === 0) flags.push("--no-sandbox");
    const path = program("chromium", "chromium-browser", "google-chrome");
    this.process = spawn(path, flags, { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
    this.exit = new Promise((resolve) => this.process.on("exit", resolve));
    this.exit.then(() => this.#waiting.forEach((settle) => settle({ error: { message: "Chromium has exited" } })));
    let unread = "";
    this.process.stdio[4].setEncoding("utf8").on("data", (chunk) => {
      const messages = (unread + chunk).split("\0");
      unread = messages.pop();
      messages.forEach((message) => this.#receive(JSON.parse(message)));
    });
  }

  #receive({ id, method, params, ...reply }) {
    this.#waiting.get(id ?? method)?.(reply);
    this.#waiting.delete(id ?? method);
    const isProblem =
      method === "Runtime.exceptionThrown" ||
      (method === "Runtime.consoleAPICalled" && ["error", "warning"].includes(params.type)) ||
      (method === "Log.entryAdded" && params.entry.level === "error") ||
      (method === "Network.requestWillBeSent" && params.type !== "Document");
    if (isProblem) this.problems.push(JSON.stringify(params));
  }

  #expect(key) {
    return new Promise((resolve, reject) => {
      this.#waiting.set(key, ({ result, error }) => (error ? reject(new Error(error.message)) : resolve(result)));
    });
  }

  send(method, params = {}) {
    const id = ++this.#calls;
    this.process.stdio[3].write(`${JSON.stringify({ id, method, params, sessionId: this.session })}\0`);
    return this.#expect(id);
  }

  /** Opens a local file, and nothing else. */
  async open(path) {
    const loaded = this.#expect("Page.loadEventFired");
    await this.send("Page.navigate", { url: pathToFileURL(path).href });
    await loaded;
    await this.settle();
  }

  /** Runs a function in the page. */
  async run(action, ...values) {
    const expression = `(${action})(...${JSON.stringify(values)})`;
    const { result, exceptionDetails } = await this.send("Runtime.evaluate", { expression, returnByValue: true, awaitPromise: true });
    if (exceptionDetails) throw new Error(result.description);
    return result.value;
  }

  settle() {
    return this.run(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done()))));
  }

  text(selector) {
    return this.run((selector) => document.querySelector(selector)?.textContent, selector);
  }

  count(selector) {
    return this.run((selector) => document.querySelectorAll(selector).length, selector);
  }

  /** Presses the mouse on the middle of an element, moves it by an offset, and lets go. */
  async click(selector, [right, down] = [0, 0]) {
    const { x, y } = await this.run((selector) => {
      const { left, top, width, height } = document.querySelector(selector).getBoundingClientRect();
      return { x: left + width / 2, y: top + height / 2 };
    }, selector);
    const mouse = (type, x, y) => this.send("Input.dispatchMouseEvent", { type, x, y, button: "left", clickCount: 1 });
    await mouse("mousePressed", x, y);
    await mouse("mouseMoved", x + right, y + down);
    await mouse("mouseReleased", x + right, y + down);
    await this.settle();
  }

  async press(...keys) {
    for (const key of keys) {
      await this.send("Input.dispatchKeyEvent", { type: "keyDown", key, text: key.length === 1 ? key : undefined });
      await this.send("Input.dispatchKeyEvent", { type: "keyUp", key });
    }
    await this.settle();
  }

  resize(width, height) {
    return this.send("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor: 1, mobile: false });
  }

  prefer(scheme) {
    return this.send("Emulation.setEmulatedMedia", { features: [{ name: "prefers-color-scheme", value: scheme }] });
  }

  async screenshot(path) {
    await this.settle();
    writeFileSync(path, Buffer.from((await this.send("Page.captureScreenshot")).data, "base64"));
  }

  async close() {
    this.session = undefined;
    await this.send("Browser.close").catch(() => {});
    await this.exit;
  }
}
