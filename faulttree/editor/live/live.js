// Keeps the page up to date. `viewer`, `start` and `sortBy` belong to the report's own script.

const RETRY_MS = 500;
const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const versionsOf = (page) => JSON.parse(one("#live-versions", page).textContent);

let shown = versionsOf(document);
let opening = shown.results && treeState(); // how the tree was before the reader touched it
let source = null;
let updates = Promise.resolve();

/** The nodes by a key that outlasts an edit: a gate's name, or else the place below a gate. */
function keyedNodes() {
  const keys = new Map();
  for (const node of viewer.nodes) {
    const place = node.parent?.columns.flat().indexOf(node);
    const name = node.names.join();
    keys.set(node, name && node.columns.length ? name : `${keys.get(node.parent)}/${name || place}`);
  }
  return [...keys];
}

function treeState() {
  if (!viewer) return null;
  const keysOf = (passes) => keyedNodes().filter(([node]) => passes(node)).map(([, key]) => key);
  return { view: viewer.view, folded: keysOf((node) => node.folded), lit: keysOf((node) => viewer.lit.has(node)) };
}

function restoreTree({ view, folded, lit }) {
  const [isFolded, isLit] = [new Set(folded), new Set(lit)];
  viewer.lit.clear();
  for (const [node, key] of keyedNodes()) {
    node.folded = isFolded.has(key);
    if (isLit.has(key)) viewer.lit.add(node);
  }
  viewer.draw();
  viewer.look(view.x, view.y, view.scale);
  const [tree, frame] = ["#world", "#canvas"].map((part) => one(part).getBoundingClientRect());
  if (tree.right < frame.left || tree.bottom < frame.top) viewer.frame(viewer.shown); // it shrank out of sight
}

/** The boxes that scroll, each by its column headers and its number among those with the same. */
function keyedBoxes() {
  const counts = new Map();
  return all(".wide, .chart").map((box) => {
    const headers = one("thead", box)?.textContent;
    counts.set(headers, (counts.get(headers) ?? 0) + 1);
    return [`${headers}${counts.get(headers)}`, box];
  });
}

function boxState(box) {
  const sorted = one("[aria-sort]", box);
  return {
    left: box.scrollLeft, top: box.scrollTop, chosen: one(".chosen", box)?.dataset.events,
    column: sorted?.cellIndex, order: sorted?.getAttribute("aria-sort"),
  };
}

function restoreBox(box, { left, top, chosen, column, order }) {
  const header = all("thead th", box)[column];
  while (header && header.getAttribute("aria-sort") !== order) sortBy(header);
  if (chosen) all("tr", box).find((row) => row.dataset.events === chosen)?.classList.add("chosen");
  box.scrollTo(left, top);
}

function replaceReport(page) {
  const [tree, search, x, y] = [treeState(), one("#search")?.value, scrollX, scrollY];
  const boxes = new Map(keyedBoxes().map(([key, box]) => [key, boxState(box)]));
  // The old plots hold the place of the new, so that the page keeps its length.
  for (const plot of all(".plot.pending", page)) {
    const old = one(`#${plot.id} svg`);
    if (old) plot.replaceChildren(old);
  }
  document.title = page.title;
  for (const part of ["header", "main"]) one(part).replaceWith(one(part, page));
  start();
  // A tree that the reader has not touched is fitted again as it grows.
  const isTouched = tree && JSON.stringify(tree) !== JSON.stringify(opening);
  opening = isTouched ? null : treeState();
  if (viewer && search) {
    one("#search").value = search;
    one("#search").oninput();
  }
  if (viewer && isTouched) restoreTree(tree);
  for (const [key, box] of keyedBoxes()) if (boxes.has(key)) restoreBox(box, boxes.get(key));
  scrollTo(x, y);
}

/** Leaves the rest alone, since the reader may be dragging the tree by now. */
function replacePlots(page) {
  for (const part of ["nav", "#study-plot", "#curves"]) one(part)?.replaceWith(one(part, page) ?? "");
}

function replacePanel(html) {
  const isShut = one("#live-warnings")?.open === false;
  one("#live").innerHTML = html;
  if (isShut) one("#live-warnings")?.removeAttribute("open");
}

async function update(state) {
  if (state.model !== shown.model || (state.results && !shown.results)) return location.reload();
  if (state.results && (state.results !== shown.results || state.plots !== shown.plots)) {
    const page = new DOMParser().parseFromString(await (await fetch("/now")).text(), "text/html");
    const versions = versionsOf(page);
    if (versions.results !== shown.results) replaceReport(page);
    else if (versions.plots !== shown.plots) replacePlots(page);
    shown = versions;
  }
  return replacePanel(state.panel);
}

function lose() {
  source.close();
  one("#live-state").className = "lost old";
  one("#live-state").textContent = "The server is gone, so saves do not show. Trying again…";
  setTimeout(connect, RETRY_MS);
}

/** A hidden tab lets go, since a browser keeps only six connections to one server. */
function connect() {
  source?.close();
  if (document.hidden) return;
  source = new EventSource("/events");
  source.onmessage = ({ data }) => { updates = updates.then(() => update(JSON.parse(data))).catch(lose); };
  source.onerror = () => { updates = updates.then(lose); };
}

document.addEventListener("visibilitychange", connect);
connect();
