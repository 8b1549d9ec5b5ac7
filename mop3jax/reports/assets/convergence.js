// Each seed's progress, the median across seeds, and a table of the runs.

// It begins once every seed has a value; a seed that has stopped keeps its last one.
function medianCurve(curves) {
  const begin = largest(curves.map((curve) => curve[0][0]));
  const times = [...new Set(curves.flat().map(([time]) => time))].filter((time) => time >= begin);
  return times.sort((a, b) => a - b).map((time) => {
    const values = curves.map((curve) => curve.findLast(([at]) => at <= time)[1]).sort((a, b) => a - b);
    const middle = (values.length - 1) / 2;
    return [time, (values[Math.floor(middle)] + values[Math.ceil(middle)]) / 2];
  });
}

function drawConvergence({ convergence, runs }) {
  byId("convergence").hidden = !convergence;
  if (!convergence) return;
  const curves = convergence.curves
    .map((curve, at) => (curve.length ? [...curve, [runs[at][1], curve.at(-1)[1]]] : curve))
    .filter((curve) => curve.length);
  const [times, values] = [0, 1].map((part) => curves.flat().map((step) => step[part]));
  const across = countScale(smallest(times), largest(times));
  const chart = emptyChart(across, linearScale(values), "evaluations", convergence.name);
  const median = medianCurve(curves);
  const [time, value] = median.at(-1);
  filled(chart.svg, {}, [
    curves.map((curve) => steps(chart, curve, "seed")),
    steps(chart, median, "median"),
    shape("circle", { class: "ring", r: 3, cx: chart.x(time), cy: chart.y(value) }),
  ]);
  byId("convergence-chart").append(chart.svg);
  const legend = curves.length > 1 ? " Thin lines are seeds; the thick one is their median." : "";
  byId("meaning").textContent = convergence.meaning + legend;
  byId("runs").append(table(["Seed", "Evaluations", "Final front at", "Points", "Stopped"], runs));
}
