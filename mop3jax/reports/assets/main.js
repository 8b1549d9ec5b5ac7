// Fills the page from its data, and keeps the views on the same point.

function drawHeader(data) {
  byId("found").textContent = data.found;
  byId("made-by").textContent = `Made by mop3jax ${data.version}`;
  const notes = [
    [data.search, ""],
    [data.trouble, "note warning"],
    [data.proof, data.proved ? "note good" : "note warning"],
  ];
  for (const [lines, style] of notes) {
    if (lines.length) byId("notes").append(element("p", { class: style }, lines.join(" ")));
  }
}

// With a surplus for each commodity, their largest is the best first view of the front.
function addLargestSurplus({ objectives, titles, points }) {
  objectives.splice(1, 0, { name: "largest surplus", sense: "min" });
  titles.splice(1, 0, "largest surplus");
  for (const point of points) point.splice(1, 0, largest(point.slice(1)));
}

function describePoint({ objectives, points, plant }, at) {
  const point = points[at];
  if (plant) return `makespan ${format(point[0])}, largest surplus ${format(point[1])}`;
  return objectives.map(({ name }, objective) => `${name} ${format(point[objective])}`).join(", ");
}

function drawPoints(data) {
  const last = data.points.length - 1;
  const mark = frontView(data, choose);
  const show = data.plant ? planView(data.plant) : (at) => (byId("bits").textContent = data.bits[at]);
  let chosen = 0;

  function choose(at, how) {
    chosen = Math.max(0, Math.min(last, at));
    byId("chosen-title").textContent = `${data.plant ? "Plan" : "Point"} ${chosen + 1} of ${last + 1}`;
    byId("chosen-values").textContent = describePoint(data, chosen);
    byId("previous").setAttribute("aria-disabled", chosen === 0);
    byId("next").setAttribute("aria-disabled", chosen === last);
    mark(chosen, how);
    show(chosen);
  }

  byId("previous").addEventListener("click", () => choose(chosen - 1));
  byId("next").addEventListener("click", () => choose(chosen + 1));
  addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const modified = event.altKey || event.ctrlKey || event.metaKey;
    if (step && !modified && !event.target.closest("input, select, .scroll")) choose(chosen + step);
  });
  choose(0);
}

const report = JSON.parse(byId("data").textContent);
if (report.plant && report.objectives.length > 2) addLargestSurplus(report);
const empty = !report.points.length;
for (const node of document.querySelectorAll(".plant-only")) node.hidden = empty || !report.plant;
byId("bits").hidden = Boolean(report.plant);
byId("front").hidden = byId("chosen").hidden = empty;
drawHeader(report);
if (!empty) drawPoints(report);
drawConvergence(report);
