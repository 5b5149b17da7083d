// The top of the page: what was run, what is doubtful, the verdict and the main figures.

const isSerialOnly = report.mode === "MODE_SERIAL";
const isApprox = report.mode === "MODE_APPROX";
const isPartial = !report.complete || report.allocatorUnseen || report.tasksUnseen;
const runNoun = report.workFirst ? "work-first run" : "run";

const sentence = (text) => text && text[0].toUpperCase() + text.slice(1).replace(/\.?$/, ".");

function showHeader() {
  const quote = (word) => (/^[^\s"']+$/.test(word) ? word : JSON.stringify(word));
  const command = report.command?.map(quote).join(" ") ?? "Report";
  document.title = `${command} · cilkmem`;
  byId("command").textContent = command;
  const settings = [];
  if (isSerialOnly) settings.push("Serial peak only");
  else if (isApprox) settings.push(`Approximate check for ${counted(maxP, "processor")}`);
  else settings.push(`Exact, for up to ${counted(maxP, "processor")}`);
  if (highWater) settings.push(report.workFirst ? "work-first scheduler" : "any scheduler");
  settings.push(report.usableSize ? "usable block sizes" : "requested block sizes");
  if (report.exitStatus) settings.push(`exit status ${report.exitStatus}`);
  byId("settings").textContent = settings.join(" · ");
  byId("run").textContent = runNoun;
  byId("footer").textContent = `cilkmem ${report.version}`;
}

// Notices are [tone, headline, explanation]. The gravest doubts get a headline of their own, and
// take the warning that explains them out of the list.
function notices() {
  if (report.failure) return [["danger", "No figures.", sentence(report.failure)]];
  const warnings = [...(report.warnings ?? [])];
  const take = (words) => {
    const i = warnings.findIndex((warning) => warning.includes(words));
    return i < 0 ? "" : warnings.splice(i, 1)[0];
  };
  const all = [];
  if (!report.complete) {
    take("The run is incomplete");
    all.push(["danger", "Incomplete run.", `${sentence(report.earlyEnd)} The figures cover only the part that ran.`]);
  }
  if (report.allocatorUnseen) all.push(["danger", "The figures are too low.", take("allocator")]);
  if (report.tasksUnseen) all.push(["danger", "The figures are too low.", take("Another thread")]);
  if (isSerialOnly) all.push(["warning", "Serial peak only.", take("not instrumented")]);
  if (limit) all.push(verdict());
  return [...all, ...warnings.map((warning) => ["warning", "Warning.", warning])];
}

function verdict() {
  const theLimit = `the limit of ${human(limit)}`;
  const processors = counted(maxP, "processor");
  const over = highWater ? firstOver(limit) : Infinity;
  if (serialPeak > limit)
    return ["danger", `Exceeds ${theLimit}.`, `Even this serial run went ${human(serialPeak - limit)} over it.`];
  if (over <= maxP) {
    const excess = highWater.at(over) - limit;
    const reach = `On ${counted(over, "processor")} a ${runNoun} can go ${human(excess)} over it.`;
    if (over === 1 || isPartial) return ["danger", `May exceed ${theLimit}.`, reach];
    return ["danger", `Fits ${theLimit} only up to ${counted(over - 1, "processor")}.`, reach];
  }
  if (isPartial || (report.mayExceed && !isApprox))
    return ["danger", `This run cannot show that ${theLimit} holds.`, ""];
  if (report.mayExceed)
    return ["danger", `May exceed ${theLimit} on ${processors}.`,
      "The worst case is above half of the limit. Exact mode gives the figure."];
  if (isSerialOnly) return ["good", `Fits ${theLimit}.`, "That holds for this serial run alone."];
  return ["good", `Fits ${theLimit}.`, `No ${runNoun} on up to ${processors} can exceed it.`];
}

// Figures are [name, value, note].
function figures() {
  const bytes = (name, value) =>
    [name, (isPartial ? "≥ " : "") + human(value), counted(value, "byte")];
  const atP = (p) => `p\u00a0=\u00a0${grouped(p)}`; // never broken across lines
  const all = [bytes("Serial peak", serialPeak)];
  if (highWater) all.push(bytes(`Worst case, ${atP(1)}`, highWater.at(1)));
  if (highWater && maxP > 1) {
    const level = firstOver(highWater.max - 1n);
    const growth = level > 1 ? (highWater.max - highWater.at(1)) / BigInt(level - 1) : 0n;
    let note = "average; still rising";
    if (level < maxP) note = level > 1 ? `average; level from ${atP(level)}` : "the curve is level";
    all.push(bytes(`Worst case, ${atP(maxP)}`, highWater.max));
    all.push(["Per added processor", signed(growth), note]);
  }
  if (!highWater && limit) all.push(["Limit", human(limit), counted(limit, "byte")]);
  return all;
}

function showSummary() {
  showHeader();
  for (const [tone, headline, text] of notices())
    byId("notices").append(
      element("p", { class: `notice ${tone}` }, element("strong", {}, headline), " ", text));
  if (report.failure) return;
  for (const [name, value, note] of figures())
    byId("figures").append(element("div", {},
      element("dt", {}, name),
      element("dd", { class: "value" }, value),
      element("dd", { class: "note" }, note)));
}
