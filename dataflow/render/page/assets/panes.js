// The three panes: source, graph and table. A node ties together its statements and its rows.

// Scrolls `box`, and nothing around it, if `element` is not well inside.
function reveal(box, element) {
  if (!element?.getClientRects().length) return;
  const outer = box.getBoundingClientRect(), inner = element.getBoundingClientRect();
  const offCentre = (from, to, margin) =>
    inner[from] < outer[from] + margin || inner[to] > outer[to] - margin
      ? (inner[from] + inner[to] - outer[from] - outer[to]) / 2 : 0;
  box.scrollBy(offCentre("left", "right", 0), offCentre("top", "bottom", outer.height / 8));
}

class Panes {
  constructor(panel, lines, picture, blocks) {
    this.panel = panel;
    this.rows = panel.rows ?? [];
    this.parts = new Map();
    this.marks = new Map();
    this.onChoose = (rows, node) => this.focus(rows[0] ?? null, "plain", [], node);
    byId("blocks").replaceChildren(blocks.content.cloneNode(true));
    this.buildGraph(picture);
    this.buildSource(lines);
    this.buildRows();
    this.buildEquations();
    for (const [id, { node, statements, rows }] of this.parts) {
      for (const element of [node, ...statements]) this.link(element, id, rows);
      for (const row of rows) this.link(this.rowElements[row], id, [row]);
    }
  }

  partsOf(id) {
    if (!this.parts.has(id)) this.parts.set(id, { node: byId(id), statements: [], rows: [] });
    return this.parts.get(id);
  }

  nodeOf(row) {
    return this.partsOf(this.rows[row].node).node;
  }

  link(element, id, rows) {
    element.onmouseenter = () => this.pointAt([id], element);
    element.onmouseleave = () => this.pointAt([]);
    element.onclick = () => this.onChoose(rows, id);
  }

  pointAt(ids, from) {
    const parts = ids.map((id) => this.partsOf(id));
    this.mark("pointed", parts.flatMap(({ node, statements, rows }) =>
      [node, ...statements, ...rows.map((row) => this.rowElements[row])]));
    if (parts.length && parts[0].node !== from) reveal(byId("graph"), parts[0].node);
  }

  // Moves the class `name` from the elements that had it to these.
  mark(name, elements, group = name) {
    const [oldName, oldElements] = this.marks.get(group) ?? [name, []];
    for (const element of oldElements) element?.classList.remove(oldName);
    for (const element of elements) element?.classList.add(name);
    this.marks.set(group, [name, elements]);
  }

  // Marks `row`, or nothing if it is null, and the inequations, and brings them into view.
  focus(row, tone = "plain", equations = [], id = this.rows[row]?.node) {
    const { node, statements = [] } = id ? this.partsOf(id) : {};
    const own = [node, ...statements, this.rowElements[row]];
    const written = equations.map((index) => this.equationRows[index]);
    const arrows = equations.flatMap((index) => this.panel.equations[index].arrows.map(byId));
    this.mark("current", [...own, ...written, ...arrows]);
    this.mark(tone, own, "tone");
    this.revealCurrent();
  }

  revealCurrent() {
    for (const box of ["source", "graph", "tables"].map(byId)) {
      for (const element of box.querySelectorAll(".current:not(.edge)")) reveal(box, element);
    }
  }

  buildSource(lines) {
    const starts = lines.map(() => []);
    for (const place of this.panel.places ?? []) starts[place.line]?.push(place);
    const rows = lines.map(([number, line], index) =>
      number === null ? make("div", "file", line) : this.sourceLine(line, number, starts[index]));
    byId("source").replaceChildren();
    for (const row of rows) byId("source").append(row);
    byId("source-pane").hidden = !this.panel.places?.length;
    reveal(byId("source"), rows[starts.findIndex((places) => places.length)]);
  }

  // A statement's part of the line reaches to where the next one starts.
  sourceLine(line, number, places) {
    const letters = Array.from(line), slice = (from, to) => letters.slice(from, to).join("");
    places.sort((a, b) => a.column - b.column);
    const text = make("span", "text", places.length ? slice(0, places[0].column - 1) : line);
    places.forEach(({ name, node, column }, index) => {
      const end = index + 1 < places.length ? places[index + 1].column - 1 : undefined;
      const statement = make("span", "statement", slice(column - 1, end));
      statement.dataset.name = name;
      this.partsOf(node).statements.push(statement);
      text.append(statement);
    });
    const row = make("div", places.length ? "line" : "line bare", make("span", "number", number), text);
    row.onmouseover = (event) =>
      event.target.closest(".statement") || this.pointAt(places.map(({ node }) => node));
    row.onmouseleave = () => this.pointAt([]);
    return row;
  }

  buildRows() {
    const table = byId("values"), columns = this.panel.columns ?? [];
    const withCode = columns.length < 2 && this.rows.some(({ code }) => code);
    const names = [this.panel.noun === "" ? "" : "point", ...(withCode ? ["statement"] : []), ...columns];
    table.replaceChildren(...(columns.length ? [make("tr", "", ...names.map((name) => make("th", "", name)))] : []));
    table.className = columns.length > 1 ? "even" : "";
    byId("values-title").textContent = this.panel.heading ?? "Values";
    this.rowElements = this.rows.map(({ name, code, node, group, passing, cells = [] }, index) => {
      const kind = passing ? "passing" : "";
      if (group && group !== this.rows[index - 1]?.group) {
        const heading = make("td", "", ...Value.listing(group.split(/, (?![^[(]*[\])])/)).elements());
        heading.colSpan = names.length;
        table.append(make("tr", `group ${kind}`, heading));
      }
      const row = make("tr", kind, make("td", "", make("span", "badge", name)));
      if (withCode) row.append(make("td", "code", code));
      row.append(...columns.map((_, column) =>
        make("td", "value", ...Value.read(cells[column] ?? "").elements())));
      this.partsOf(node).rows.push(index);
      table.append(row);
      return row;
    });
  }

  buildEquations() {
    const equations = this.panel.equations ?? [];
    byId("equations").replaceChildren();
    this.equationRows = equations.map(({ row, origin, text, arrows, passing }) => {
      const element = make("tr", passing ? "passing" : "", make("td", "empty", origin), make("td", "", text));
      element.onmouseenter = () => this.mark("pointed", [element, ...arrows.map(byId), this.nodeOf(row)]);
      element.onmouseleave = () => this.pointAt([]);
      byId("equations").append(element);
      return element;
    });
    byId("show-values").hidden = byId("show-equations").hidden = !equations.length;
    this.showEquations(Boolean(this.panel.equationsFirst && equations.length));
  }

  showEquations(shown) {
    byId("values").hidden = shown;
    byId("equations").hidden = !shown;
    byId("show-values").setAttribute("aria-pressed", !shown);
    byId("show-equations").setAttribute("aria-pressed", shown);
    this.revealCurrent();
  }

  buildGraph(picture) {
    byId("graph").replaceChildren(picture.content.cloneNode(true));
    this.svg = byId("graph").querySelector("svg");
    byId("graph-pane").hidden = !this.svg;
  }

  scaleToFit() {
    const { width, height } = this.svg.viewBox.baseVal, box = byId("graph");
    return Math.min((box.clientWidth - 16) / width, (box.clientHeight - 16) / height, 2);
  }

  // Keeps the middle of the pane where it is.
  zoom(scale) {
    const { width, height } = this.svg.viewBox.baseVal, box = byId("graph");
    const x = (box.scrollLeft + box.clientWidth / 2) / box.scrollWidth;
    const y = (box.scrollTop + box.clientHeight / 2) / box.scrollHeight;
    this.scale = Math.min(Math.max(scale, 0.01), 5);
    this.svg.style.width = `${width * this.scale}px`;
    this.svg.style.height = `${height * this.scale}px`;
    box.scrollTo(x * box.scrollWidth - box.clientWidth / 2, y * box.scrollHeight - box.clientHeight / 2);
  }

  // All of the graph if it can be read so, and otherwise the part that is in focus.
  zoomToRead() {
    if (!this.svg || !byId("graph").clientWidth) return;
    const whole = this.scaleToFit(), across = (byId("graph").clientWidth - 16) / this.svg.viewBox.baseVal.width;
    this.zoom(whole >= 0.8 ? whole : Math.min(Math.max(across, 0.9), 1.1));
    reveal(byId("graph"), this.svg.querySelector(".node.current") ?? this.svg.querySelector(".node.entry"));
  }
}
