// The chosen plan period by period, over bands that show where the tempo is not the usual one.

function drawSurge(host, periods) {
  const measure = study.figures.includes("availability") ? "availability" : "machines_down", values = column(periods, measure);
  const up = measure === "availability" ? availabilityAxis(values, { ends: [1], count: 5 }) : axis("Machines down", values, { ends: [0] });
  const { svg, x, y, top, bottom } = plot(host, axis("Time (days into the horizon)", [0, periods.at(-1).to_day]), up, 280);
  const spans = [];
  for (const { from_day, to_day, tempo } of periods) {
    if (Math.abs(spans.at(-1)?.tempo - tempo) < 1e-6) spans.at(-1).to_day = to_day;
    else spans.push({ from_day, to_day, tempo });
  }
  for (const { from_day, to_day, tempo } of spans.filter((span) => Math.abs(span.tempo - 1) > 1e-6)) {
    const width = x(to_day) - x(from_day), text = `× ${digits(tempo, 3)}`;
    build(svg, {}, [
      shape("rect", { class: "tempo", x: x(from_day), y: top, width, height: bottom - top, opacity: 0.14, fill: `var(--${tempo > 1 ? "orange" : "green"})` },
        shape("title", {}, `Tempo ${text} from day ${amount(from_day)} to ${amount(to_day)}`)),
      width > 7 * text.length && shape("text", { class: "label", x: x(from_day) + width / 2, y: top + 14, "text-anchor": "middle" }, text),
    ]);
  }
  const steps = periods.flatMap((period) => [period.from_day, period.to_day].map((day) => [x(day), y(period[measure])]));
  svg.append(shape("polyline", { class: "curve", style: "stroke-width:2.5", points: pointList(steps) }));
}

onPlan((plan) => {
  if (!data.periods[plan.plan]) return fill("surge-body", notExamined(plan));
  const chart = el("div", { class: "chart" });
  fill("surge-body", el("p", {}, data.worst[plan.plan]), el("div", { class: "card" }, chart, note(data.note, " It is shaded where it is not 1.")));
  drawSurge(chart, data.periods[plan.plan]);
});
