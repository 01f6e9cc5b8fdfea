"use strict";

const byId = (id) => document.getElementById(id);
const LEGIBLE = 0.95; // the least scale at which the tree opens

/** The tree. Each card comes drawn; only the places and the connectors change as gates fold. */
class Viewer {
  constructor({ sizes, roots }) {
    Object.assign(this, { sizes, roots, nodes: [], lit: new Set(), canvas: byId("canvas") });
    roots.forEach((root) => this.adopt(root, null));
    this.listen();
    this.open();
  }

  /** Unfolds level by level, and leaves folded each gate that would make the text too small. */
  open() {
    const isLegible = () => this.viewOf(this.arrange()).scale >= LEGIBLE;
    this.foldBelow(Infinity);
    if (!isLegible()) {
      this.foldBelow(1);
      const gates = isLegible() ? this.roots.flatMap((root) => root.columns.flat()) : [];
      for (const gate of gates) {
        if (!gate.folded) continue;
        gate.folded = false;
        gate.folded = !isLegible();
        if (!gate.folded) gates.push(...gate.columns.flat());
      }
    }
    this.draw();
    if (isLegible()) return this.frame(this.shown);
    const middle = this.canvas.getBoundingClientRect().width / 2;
    return this.look(Math.min(20, middle - LEGIBLE * this.roots[0].x), 20, LEGIBLE);
  }

  adopt(node, parent) {
    Object.assign(node, { parent, index: this.nodes.length, depth: parent ? parent.depth + 1 : 0 });
    this.nodes.push(node);
    node.columns.flat().forEach((input) => this.adopt(input, node));
  }

  foldBelow(depth) {
    for (const node of this.nodes) node.folded = node.depth >= depth && node.columns.length > 0;
  }

  /** Gives the node and all below it an x from `left` on, and returns how far right they reach. */
  place(node, left) {
    const { gap, rail, half } = this.sizes;
    const columns = node.folded ? [] : node.columns;
    let edge = left - gap;
    for (const column of columns) {
      const start = edge + gap + (column.length > 1 ? rail - half : 0);
      edge = Math.max(...column.map((input) => this.place(input, start)));
    }
    node.x = columns.length ? (columns[0][0].x + columns.at(-1)[0].x) / 2 : left + half;
    this.shown.push(node);
    return Math.max(edge, node.x + node.right);
  }

  connectors(gate) {
    const { drop, rail } = this.sizes;
    const bus = gate.columns[0][0].y - drop;
    const ends = gate.columns.flatMap(([first, next]) => (next ? [first.x - rail, first.x] : [first.x]));
    let path = `M${gate.x},${gate.y + gate.height}V${bus}M${ends[0]},${bus}H${ends.at(-1)}`;
    for (const [first, ...stacked] of gate.columns) {
      path += `M${first.x},${bus}v${drop}`;
      for (const input of stacked) path += `M${input.x - rail},${bus}V${input.y - drop}h${rail}v${drop}`;
    }
    return `<path d="${path}" fill="none"/>`;
  }

  card(node) {
    const { half } = this.sizes;
    const classes = `card ${node.columns.length || node.leads_to ? "gate" : ""} ${this.lit.has(node) ? "lit" : ""}`;
    const halo = `<rect class="halo" x="${-half - 5}" y="-5" width="${half + node.right + 10}" height="${node.height + 8}" rx="6"/>`;
    const more = `<circle cy="${node.height + 9}" r="9" fill="#fff"/><path d="M-5,${node.height + 9}h10m-5,-5v10"/>`;
    return `<g class="${classes}" data-index="${node.index}" transform="translate(${node.x},${node.y})">`
      + `${halo}${node.svg}${node.folded ? more : ""}</g>`;
  }

  arrange() {
    this.shown = [];
    this.roots.reduce((left, root) => this.place(root, left) + 4 * this.sizes.gap, 0);
    return this.shown;
  }

  draw() {
    this.arrange();
    const open = this.shown.filter((node) => node.columns.length && !node.folded);
    byId("world").innerHTML = this.shown.map((node) => this.card(node)).join("")
      + open.map((node) => this.connectors(node)).join("");
  }

  look(x, y, scale) {
    this.view = { x, y, scale };
    byId("world").setAttribute("transform", `translate(${x},${y}) scale(${scale})`);
  }

  /** The view that just holds these nodes. */
  viewOf(nodes) {
    const most = (pick) => nodes.reduce((best, node) => Math.max(best, pick(node)), -Infinity) + 24;
    const [left, right] = [-most((n) => this.sizes.half - n.x), most((n) => n.x + n.right)];
    const [top, bottom] = [-most((n) => -n.y), most((n) => n.y + n.height)];
    const { width, height } = this.canvas.getBoundingClientRect();
    const scale = Math.min(1.3, width / (right - left), height / (bottom - top)) || 1;
    return { x: (width - scale * (left + right)) / 2, y: (height - scale * (top + bottom)) / 2, scale };
  }

  frame(nodes) {
    if (!nodes.length) return;
    const { x, y, scale } = this.viewOf(nodes);
    this.look(x, y, scale);
  }

  zoom(factor, at) {
    const box = this.canvas.getBoundingClientRect();
    const [px, py] = at ? [at.clientX - box.left, at.clientY - box.top] : [box.width / 2, box.height / 2];
    const { x, y, scale } = this.view;
    this.look(px - (px - x) * factor, py - (py - y) * factor, scale * factor);
  }

  /** A transfer is followed, and any other gate folds or unfolds in its place. */
  activate(node) {
    if (node.leads_to) {
      this.light((other) => other.number === node.leads_to);
      return;
    }
    const before = node.x;
    node.folded = !node.folded;
    this.draw();
    const { x, y, scale } = this.view;
    this.look(x + (before - node.x) * scale, y, scale);
  }

  /** Lights the nodes that pass, unfolding what hides them. Returns them. */
  light(passes) {
    const found = this.nodes.filter(passes);
    this.lit = new Set(found);
    for (const node of found) for (let up = node.parent; up; up = up.parent) up.folded = false;
    this.draw();
    this.frame(found);
    return found;
  }

  /** Lights these gates where they are drawn in full, and shows them with their inputs. */
  visit(names) {
    const found = this.light((node) => !node.leads_to && node.names.some((name) => names.includes(name)));
    for (const node of found) node.folded = false;
    this.draw();
    this.frame(found.flatMap((node) => [node, ...node.columns.flat()]));
  }

  listen() {
    let press = null;
    this.canvas.addEventListener("pointerdown", (event) => {
      press = { event, view: this.view, card: event.target.closest(".gate") };
      this.canvas.setPointerCapture(event.pointerId);
    });
    this.canvas.addEventListener("pointermove", (event) => {
      if (!press) return;
      const [dx, dy] = [event.clientX - press.event.clientX, event.clientY - press.event.clientY];
      if (Math.hypot(dx, dy) > 4) press.card = null;
      this.look(press.view.x + dx, press.view.y + dy, press.view.scale);
    });
    this.canvas.addEventListener("pointerup", () => {
      if (press?.card) this.activate(this.nodes[press.card.dataset.index]);
      press = null;
    });
    this.canvas.addEventListener("pointercancel", () => { press = null; });
    this.canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 150), event);
    }, { passive: false });
    const refold = (depth) => { this.foldBelow(depth); this.draw(); this.frame(this.shown); };
    byId("zoom-in").onclick = () => this.zoom(1.4);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.4);
    byId("fit").onclick = () => this.frame(this.shown);
    byId("fold").onclick = () => refold(1);
    byId("unfold").onclick = () => refold(Infinity);
    this.listenToSearch(byId("search"));
  }

  listenToSearch(box) {
    let [found, turn] = [[], 0];
    box.oninput = () => {
      const words = box.value.trim().toLowerCase();
      [found, turn] = [this.light((node) => words && node.text.toLowerCase().includes(words)), 0];
      byId("found").value = words ? `${found.length} found; Enter goes to each` : "";
    };
    box.onkeydown = (event) => {
      if (event.key === "Enter" && found.length) this.frame([found[turn++ % found.length]]);
    };
  }
}

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const isNumber = header.classList.contains("r");
  const was = header.getAttribute("aria-sort");
  const rises = was ? was === "descending" : !isNumber;
  const cell = (row) => row.cells[header.cellIndex];
  const compare = isNumber
    ? (a, b) => Math.sign(cell(a).dataset.value - cell(b).dataset.value)
    : (a, b) => cell(a).textContent.localeCompare(cell(b).textContent, undefined, { numeric: true });
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", rises ? "ascending" : "descending");
  for (const row of [...body.rows].sort((a, b) => (rises ? compare(a, b) : compare(b, a)))) body.append(row);
}

function choose(row, viewer) {
  const events = row.classList.contains("chosen") ? [] : JSON.parse(row.dataset.events);
  document.querySelector(".chosen")?.classList.remove("chosen");
  row.classList.toggle("chosen", events.length > 0);
  const isMeant = (name) => events.some((event) => name === event || name.startsWith(`${event} is `));
  const found = viewer?.light((node) => node.names.some(isMeant));
  if (found?.length) viewer.canvas.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

let viewer;

function start() {
  viewer = byId("tree-data") && new Viewer(JSON.parse(byId("tree-data").textContent));
  for (const heading of document.querySelectorAll("a[data-gates]")) {
    heading.onclick = () => viewer?.visit(JSON.parse(heading.dataset.gates));
  }
  for (const header of document.querySelectorAll(".sortable th")) header.onclick = () => sortBy(header);
  for (const row of document.querySelectorAll(".sortable tbody tr")) {
    row.onclick = () => choose(row, viewer);
    row.onkeydown = (event) => event.key === "Enter" && choose(row, viewer);
  }
}

start();
