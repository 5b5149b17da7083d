// The plot of H(p) against p, stacked by source line.

const bands = stackedBands();

// Steady lines go at the bottom, so that growth shows as a wedge on top of them.
function stackedBands() {
  const total = (p) => Number(highWater.at(p));
  if (!report.hasSourceMaps) return [{ colour: "var(--band0)", at: total }];
  const held = lines.filter((line) => line.curve.max > 0n);
  const growth = (line) => line.curve.at(maxP) - line.curve.at(1);
  const named = held
    .filter((line) => line.colour !== REST)
    .sort((a, b) => Number(growth(a) - growth(b)))
    .map((line) => ({ ...line, at: (p) => Math.max(0, Number(line.curve.at(p))) }));
  if (held.length === named.length) return named;
  const at = (p) => Math.max(0, named.reduce((rest, band) => rest - band.at(p), total(p)));
  return [{ label: counted(held.length - named.length, "other line"), colour: REST, at }, ...named];
}

const powerOfTwoAbove = (value) => 2 ** Math.max(0, Math.ceil(Math.log2(value)));

class Chart {
  constructor() {
    this.svg = byId("chart");
    this.svg.setAttribute("aria-valuemax", maxP);
  }

  // x and processorsAt convert between p and pixels.
  x(p) {
    if (maxP === 1) return (this.left + this.right) / 2;
    const share = this.logarithmic ? Math.log(p) / Math.log(maxP) : (p - 1) / (maxP - 1);
    return this.left + share * (this.right - this.left);
  }

  processorsAt(x) {
    const share = Math.min(1, Math.max(0, (x - this.left) / (this.right - this.left)));
    return Math.round(this.logarithmic ? maxP ** share : 1 + share * (maxP - 1));
  }

  y(bytes) {
    return this.bottom - (Number(bytes) / this.ceiling) * (this.bottom - this.top);
  }

  draw(logarithmic) {
    const { width, height } = this.svg.getBoundingClientRect();
    Object.assign(this, { logarithmic, left: 66, right: width - 88, top: 14, bottom: height - 46 });
    const columns = this.columns();
    const highest = Math.max(Number(highWater.max), ...columns.map((c) => c.edges.at(-1)));
    // A limit far above the curve would flatten it, so it is only pointed at.
    const limitFits = limit > 0n && Number(limit) <= 3 * highest;
    this.ceiling = 1.05 * Math.max(4, highest, limitFits ? Number(limit) : 0);
    this.guide = shape("line", { class: "guide", y1: this.top, y2: this.bottom, visibility: "hidden" });
    this.cursor = shape("g", { class: "cursor" });
    this.svg.replaceChildren(
      ...this.byteAxis(), ...(limitFits ? [this.overLimit()] : []), ...this.areas(columns),
      ...this.processorAxis(), ...this.levels(limitFits), this.guide, this.cursor);
  }

  // columns samples the bands at every p, or at every pixel if those are fewer.
  columns() {
    const columns = [];
    const add = (p, x) => {
      const edges = [0];
      for (const band of bands) edges.push(edges.at(-1) + band.at(p));
      columns.push({ p, x, edges });
    };
    add(1, this.left);
    for (let x = this.left; x < this.right; x++) {
      const p = this.processorsAt(x);
      if (p !== columns.at(-1).p && p !== maxP) add(p, this.x(p));
    }
    add(maxP, this.right);
    return columns;
  }

  areas(columns) {
    const points = (height) => columns.map((c) => `${c.x.toFixed(1)},${this.y(height(c)).toFixed(1)}`);
    const polygons = bands.map((band, i) => shape("polygon", {
      class: "band",
      style: `--band:${band.colour}`,
      "fill-opacity": report.hasSourceMaps ? 1 : 0.3,
      points: [...points((c) => c.edges[i + 1]), ...points((c) => c.edges[i]).reverse()].join(" "),
    }));
    const total = points((c) => highWater.at(c.p)).join(" ");
    return [...polygons, shape("polyline", { class: "total", points: total })];
  }

  rule(y, attributes) {
    return shape("line", { x1: this.left, x2: this.right, y1: y, y2: y, ...attributes });
  }

  byteAxis() {
    const parts = [];
    for (let bytes = 0; bytes <= this.ceiling; bytes += powerOfTwoAbove(this.ceiling / 7)) {
      const y = this.y(bytes);
      parts.push(this.rule(y, { class: "grid" }),
        shape("text", { x: this.left - 8, y: y + 4, "text-anchor": "end" }, human(bytes)));
    }
    return parts;
  }

  processorAxis() {
    const spacing = 28 + 7 * grouped(maxP).length;
    const room = Math.max(1, (this.right - this.left) / spacing);
    const step = powerOfTwoAbove((this.logarithmic ? Math.log2(maxP) : maxP - 1) / room);
    const next = (p) => (this.logarithmic ? p * 2 ** step : p - (p % step) + step);
    const ticks = [];
    for (let p = 1; p < maxP; p = next(p))
      if (p === 1 || this.right - this.x(p) > 0.7 * spacing) ticks.push(p);
    const label = (x, y, text) => shape("text", { x, y, "text-anchor": "middle" }, text);
    return [
      this.rule(this.bottom, { class: "axis" }),
      label((this.left + this.right) / 2, this.bottom + 41, "processors"),
      ...[...ticks, maxP].flatMap((p) => [
        shape("line", { class: "axis", x1: this.x(p), x2: this.x(p), y1: this.bottom, y2: this.bottom + 4 }),
        fill(label(this.x(p), this.bottom + 19, grouped(p)), { class: "tick" }, []),
      ]),
    ];
  }

  overLimit() {
    const [width, height] = [this.right - this.left, this.y(limit) - this.top];
    return shape("rect", { class: "over", x: this.left, y: this.top, width, height });
  }

  // levels draws the serial peak and the limit, and labels them apart in the right margin.
  levels(limitFits) {
    const levels = [{ kind: "serial", name: "serial peak", bytes: serialPeak, y: this.y(serialPeak) }];
    if (limitFits) levels.push({ kind: "limit", name: "limit", bytes: limit, y: this.y(limit) });
    else if (limit) levels.push({ kind: "limit", name: "limit ↑", bytes: limit, y: this.top, offChart: true });
    let floor = this.bottom - 12;
    return levels.sort((a, b) => b.y - a.y).map(({ kind, name, bytes, y, offChart }, i) => {
      const labelY = Math.max(Math.min(y, floor), this.top + 30 * (levels.length - 1 - i));
      floor = labelY - 30;
      return shape("g", { class: kind },
        ...(offChart ? [] : [this.rule(y, { x2: this.right + 4 })]),
        shape("text", { class: "level-name", x: this.right + 8, y: labelY - 2 }, name),
        shape("text", { x: this.right + 8, y: labelY + 11 }, human(bytes)));
    });
  }

  mark(p) {
    const [x, y] = [this.x(p), this.y(highWater.at(p))];
    const text = `p = ${grouped(p)}`;
    const width = 14 + 7.5 * text.length;
    for (const tick of this.svg.querySelectorAll(".tick")) {
      const distance = Math.abs(tick.getAttribute("x") - x);
      tick.setAttribute("visibility", 2 * distance < width + 8 * tick.textContent.length ? "hidden" : "visible");
    }
    this.cursor.replaceChildren(
      shape("line", { x1: x, x2: x, y1: y, y2: this.bottom + 6 }),
      shape("circle", { cx: x, cy: y, r: 4.5 }),
      shape("rect", { x: x - width / 2, y: this.bottom + 5, width, height: 20, rx: 10 }),
      shape("text", { x, y: this.bottom + 19, "text-anchor": "middle" }, text));
    this.svg.setAttribute("aria-valuenow", p);
    this.svg.setAttribute("aria-valuetext", `${counted(p, "processor")}: ${human(highWater.at(p))}`);
  }

  // preview shows the figures for the p under the pointer, or hides them if given none.
  preview(p) {
    const tooltip = byId("tooltip");
    tooltip.hidden = !p;
    this.guide.setAttribute("visibility", p ? "visible" : "hidden");
    if (!p) return;
    const x = this.x(p);
    fill(this.guide, { x1: x, x2: x }, []);
    const row = (tag, name, bytes) =>
      element("div", {}, element(tag, {}, ...name), element(tag, {}, human(bytes)));
    tooltip.replaceChildren(
      row("b", [`p = ${grouped(p)}`], highWater.at(p)),
      ...bands.filter((band) => band.label && band.at(p) > 0).reverse()
        .map((band) => row("span", lineName(band), band.at(p))));
    const onLeft = x > (this.left + this.right) / 2;
    tooltip.style.left = `${Math.max(0, onLeft ? x - 12 - tooltip.offsetWidth : x + 12)}px`;
  }
}

// lightsBand makes pointing at a node fade every band but that of one colour.
function lightsBand(node, colour) {
  const light = (on) => {
    byId("chart").classList.toggle("spotlight", on);
    document.querySelectorAll(".band").forEach((polygon, i) =>
      polygon.classList.toggle("lit", bands[i].colour === colour));
  };
  node.addEventListener("pointerenter", () => light(true));
  node.addEventListener("pointerleave", () => light(false));
  return node;
}

function showLegend() {
  for (const band of bands.filter((band) => band.label).reverse())
    byId("legend").append(lightsBand(element("li", {}, ...lineName(band)), band.colour));
}
