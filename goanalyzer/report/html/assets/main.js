// What the reader has picked, and the controls that change it.

function explore() {
  const chart = new Chart();
  const input = byId("processors");
  const view = { p: maxP, serial: false, showAll: false };
  const press = (id, on) => byId(id).setAttribute("aria-pressed", on);

  function update(change) {
    Object.assign(view, change);
    chart.mark(view.p);
    press("worst", !view.serial);
    press("serial", view.serial);
    if (view.serial) showLines(0, view.showAll);
    else if (report.hasSourceMaps) showLines(view.p, view.showAll);
    else showCurve(view.p, pick);
  }

  function pick(p) {
    input.value = Math.min(maxP, Math.max(1, Math.round(p)));
    update({ p: input.valueAsNumber, serial: false });
  }

  function draw(logarithmic) {
    press("linear", !logarithmic);
    press("logarithmic", logarithmic);
    chart.draw(logarithmic);
    chart.mark(view.p);
  }

  const pointedAt = (event) => chart.processorsAt(event.clientX - chart.svg.getBoundingClientRect().left);
  chart.svg.addEventListener("pointerdown", (event) => {
    chart.svg.setPointerCapture(event.pointerId);
    pick(pointedAt(event));
  });
  chart.svg.addEventListener("pointermove", (event) => {
    chart.preview(pointedAt(event));
    if (chart.svg.hasPointerCapture(event.pointerId)) pick(pointedAt(event));
  });
  chart.svg.addEventListener("pointerleave", () => chart.preview());
  chart.svg.addEventListener("keydown", (event) => {
    const { p } = view;
    const target = {
      ArrowLeft: p - 1, ArrowDown: p - 1, ArrowRight: p + 1, ArrowUp: p + 1,
      PageDown: p / 2, PageUp: p * 2, Home: 1, End: maxP,
    }[event.key];
    if (target === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    pick(target);
  });
  input.max = maxP;
  input.addEventListener("input", () => input.value && input.validity.valid && pick(input.valueAsNumber));
  input.addEventListener("change", () => pick(input.value ? input.valueAsNumber : view.p));
  byId("linear").addEventListener("click", () => draw(false));
  byId("logarithmic").addEventListener("click", () => draw(true));
  byId("worst").addEventListener("click", () => update({ serial: false }));
  byId("serial").addEventListener("click", () => update({ serial: true }));
  byId("more").addEventListener("click", () => update({ showAll: true }));

  byId("curve").hidden = byId("detail").hidden = false;
  byId("states").hidden = !report.hasSerialMap;
  byId("footer").append(" · Click the chart to pick p, or use the arrow keys, Page Up and Page Down on it.");
  showLegend();
  // A linear axis would squeeze an early rise, or an early crossing of the limit, against the edge.
  const crossing = limit ? firstOver(limit) : Infinity;
  const rise = highWater.max - highWater.at(1);
  const action = Math.min(rise ? firstOver(highWater.at(1) + rise / 2n) : Infinity, crossing);
  draw(action > 1 && action < maxP / 16);
  pick(Number(location.hash.match(/^#p=(\d+)$/)?.[1] ?? crossing));
  new ResizeObserver(() => draw(chart.logarithmic)).observe(byId("plot"));
}

function showSerialLines() {
  byId("detail").hidden = false;
  byId("picker").hidden = byId("states").hidden = true;
  byId("more").addEventListener("click", () => showLines(0, true));
  showLines(0, false);
}

showSummary();
if (highWater) explore();
else if (report.hasSerialMap) showSerialLines();
