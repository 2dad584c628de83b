// Draws the charts, and keeps their clock times and job ids in step with the zoom.
"use strict";
(async () => {
  const { traces, layout, labels, end, clock } = JSON.parse(document.getElementById("plan").textContent);
  const charts = document.getElementById("charts");
  const PAPER = { width: 940, height: 600 }; // pixels that fit on both A4 and Letter
  const LETTER_WIDTH = 7.5, TIERS = 3, DAY = 86400;
  const CONFIG = {
    displaylogo: false,
    doubleClick: false,
    showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "toImage"]],
  };

  // Swedish writes dates and times as ISO 8601 does.
  const format = clock && new Intl.DateTimeFormat("sv-SE", { timeZone: clock.zone, dateStyle: "short", timeStyle: "medium" });
  const reading = (seconds) => format.format(Math.round((clock.zero + seconds) * 1000)).split(" ");

  function moment(seconds) {
    if (!clock) return `${Math.round(seconds).toLocaleString("en")} s`;
    return reading(seconds).slice(clock.dated ? 0 : 1).join(" ");
  }

  function clockMarks(from, to, width) {
    const least = (to - from) / Math.max(2, width / 110);
    const step = clock.steps.find((step) => step >= least) ?? Math.ceil(least / DAY) * DAY;
    const seconds = [], texts = [];
    let day;
    for (let at = Math.ceil((clock.wall + from) / step) * step - clock.wall; at <= to; at += step) {
      const [date, time] = reading(at);
      seconds.push(at);
      texts.push(time.slice(0, step < 60 ? 8 : 5) + (clock.dated && date !== day ? `<br>${date}` : ""));
      day = date;
    }
    return { tickmode: "array", tickvals: seconds, ticktext: texts, ticksuffix: "" };
  }

  // Each id takes the nearest free tier beside its lane. A view that is too crowded gets none.
  function idLabels(from, to, width) {
    const x = [], y = [], text = [];
    labels.forEach((all, lane) => {
      const shown = all.filter(({ time }) => from <= time && time <= to);
      if (shown.length > width / 12) return;
      const taken = Array(TIERS).fill(-Infinity);
      for (const label of shown) {
        const half = (label.letters * LETTER_WIDTH) / 2 + 2;
        const middle = Math.min(Math.max(((label.time - from) / (to - from)) * width, half), width - half);
        const tier = taken.findIndex((right) => right <= middle - half);
        if (tier < 0) continue;
        taken[tier] = middle + half;
        x.push(from + (middle / width) * (to - from));
        y.push(lane + (lane ? 1 : -1) * (0.42 + 0.23 * tier));
        text.push(label.text);
      }
    });
    return { x, y, text, mode: "text", yaxis: "y2", textfont: { size: 11 }, hoverinfo: "skip", showlegend: false };
  }

  // Each bar and each piece of a line is an element, so a long plan draws only those near the view.
  function near(trace, from, to) {
    let kept;
    if (trace.type === "bar") {
      kept = [...trace.x.keys()].filter((i) => trace.base[i] <= to && trace.base[i] + trace.x[i] >= from);
    } else if (trace.x.includes(null)) {
      kept = [];
      for (let first = 0, gap; (gap = trace.x.indexOf(null, first)) >= 0; first = gap + 1) {
        // The first piece always stays, or the trace would leave the legend.
        if (first && (trace.x[first] > to || trace.x[gap - 1] < from)) continue;
        for (let i = first; i <= gap; i++) kept.push(i);
      }
    } else return trace;
    const columns = ["x", "y", "base", "hovertext"].filter((key) => key in trace);
    return { ...trace, ...Object.fromEntries(columns.map((key) => [key, kept.map((i) => trace[key][i])])) };
  }

  function show([from, to], size = { width: charts.clientWidth, height: 620 }) {
    const span = to - from;
    const width = size.width - layout.margin.l - layout.margin.r;
    document.getElementById("shown").textContent =
      from <= 0 && to >= end
        ? "The whole plan is shown."
        : `Shown: ${moment(Math.max(from, 0))} to ${moment(Math.min(to, end))}. The plan ends at ${moment(end)}.`;
    const xaxis = { ...layout.xaxis, range: [from, to], ...(clock && clockMarks(from, to, width)) };
    const data = [...traces.map((trace) => near(trace, from - span, to + span)), idLabels(from, to, width)];
    return Plotly.react(charts, data, { ...layout, ...size, xaxis, dragmode: charts.layout?.dragmode }, CONFIG);
  }

  const view = () => charts.layout.xaxis.range;
  const whole = () => show([0, end * 1.01]);
  const fit = () => show(view());

  function turn(pages) {
    const span = view()[1] - view()[0];
    const from = Math.max(0, Math.min(view()[0] + pages * span, end * 1.01 - span));
    return show([from, from + span]);
  }

  await show(layout.xaxis.range);
  charts.on("plotly_relayout", fit);
  charts.on("plotly_doubleclick", whole);
  document.getElementById("whole").onclick = whole;
  document.getElementById("earlier").onclick = () => turn(-1);
  document.getElementById("later").onclick = () => turn(1);
  addEventListener("resize", () => matchMedia("print").matches || fit());
  addEventListener("beforeprint", () => show(view(), PAPER));
  addEventListener("afterprint", fit);
  charts.classList.add("ready");
})();
