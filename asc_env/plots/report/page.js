// Draws the charts, and keeps their clock times and job ids in step with the zoom.
"use strict";
(async () => {
  const { traces, layout, narrowView, labels, end, clock, steps } = JSON.parse(document.getElementById("plan").textContent);
  const charts = document.getElementById("charts");
  const PAPER = { width: 940, height: 600 }; // pixels that fit on both A4 and Letter
  const LETTER_WIDTH = 7.5, TIERS = 3, DAY = 86400;
  const NARROW = 600; // pixels
  const CONFIG = {
    displaylogo: false,
    doubleClick: false,
    showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "toImage"]],
  };
  const byTouch = () => matchMedia("(pointer: coarse)").matches;

  // Swedish writes dates and times as ISO 8601 does.
  const format = clock && new Intl.DateTimeFormat("sv-SE", { timeZone: clock.zone, dateStyle: "short", timeStyle: "medium" });
  const reading = (seconds) => format.format(Math.round((clock.zero + seconds) * 1000)).split(" ");

  function elapsed(seconds) {
    const two = (part) => String(Math.floor(part) % 60).padStart(2, "0");
    return `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
  }

  function moment(seconds) {
    if (!clock) return elapsed(Math.round(seconds));
    return reading(seconds).slice(clock.dated ? 0 : 1).join(" ");
  }

  function clockMarks(from, to, width) {
    const least = (to - from) / Math.max(4, width / 110);
    const step = steps.find((step) => step >= least) ?? Math.ceil(least / DAY) * DAY;
    const seconds = [], texts = [];
    const zero = clock?.wall ?? 0;
    let day;
    for (let at = Math.ceil((zero + Math.max(from, 0)) / step) * step - zero; at <= to; at += step) {
      seconds.push(at);
      if (!clock) {
        texts.push(elapsed(at));
        continue;
      }
      const [date, time] = reading(at);
      texts.push(time.slice(0, step < 60 ? 8 : 5) + (clock.dated && date !== day ? `<br>${date}` : ""));
      day = date;
    }
    return { tickmode: "array", tickvals: seconds, ticktext: texts, tickangle: 0 };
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

  // On a phone the axes with long marks give up their titles, and the legend takes more lines.
  function narrowLayout() {
    const axes = ["yaxis", "yaxis2"];
    return {
      ...Object.fromEntries(axes.map((key) => [key, { ...layout[key], title: { text: "" } }])),
      margin: { ...layout.margin, l: 56, r: 20 },
      legend: { ...layout.legend, x: -0.15, font: { size: 11 }, maxheight: 0.5 },
      height: layout.height + 70,
    };
  }

  function withShortLines(trace) {
    const broken = (line) => line.replace(/(?=.{41})(.{1,40}) /g, "$1<br>");
    if (!trace.hovertext) return trace;
    return { ...trace, hovertext: trace.hovertext.map((text) => text.split("<br>").map(broken).join("<br>")) };
  }

  function show([from, to], size = { width: charts.clientWidth }) {
    const span = to - from, narrow = size.width < NARROW;
    const fitted = { ...layout, ...(narrow && narrowLayout()), ...size };
    const width = size.width - fitted.margin.l - fitted.margin.r;
    document.getElementById("shown").textContent =
      from <= 0 && to >= end
        ? "The whole plan is shown."
        : `Shown: ${moment(Math.max(from, 0))} to ${moment(Math.min(to, end))}. The plan ends at ${moment(end)}.`;
    const xaxis = { ...layout.xaxis, range: [from, to], ...clockMarks(from, to, width) };
    const data = [...traces.map((trace) => near(trace, from - span, to + span)), idLabels(from, to, width)];
    // A finger that is drawn across the charts must scroll the page.
    const dragmode = byTouch() ? false : charts.layout?.dragmode;
    return Plotly.react(charts, narrow ? data.map(withShortLines) : data, { ...fitted, xaxis, dragmode }, CONFIG);
  }

  const view = () => charts.layout.xaxis.range;
  const whole = () => show([0, end * 1.01]);
  const fit = () => show(view());

  function turn(pages, zoom = 1) {
    const before = view()[1] - view()[0], span = Math.min(Math.max(before * zoom, 1), end * 1.01);
    const from = Math.max(0, Math.min(view()[0] + pages * before + (before - span) / 2, end * 1.01 - span));
    return show([from, from + span]);
  }

  await show(charts.clientWidth < NARROW ? narrowView : layout.xaxis.range);
  charts.on("plotly_relayout", fit);
  // Plotly takes one tap for two clicks.
  charts.on("plotly_doubleclick", () => byTouch() || whole());
  document.getElementById("whole").onclick = whole;
  document.getElementById("earlier").onclick = () => turn(-1);
  document.getElementById("later").onclick = () => turn(1);
  document.getElementById("closer").onclick = () => turn(0, 0.5);
  document.getElementById("wider").onclick = () => turn(0, 2);
  addEventListener("resize", () => matchMedia("print").matches || fit());
  addEventListener("beforeprint", () => show(view(), PAPER));
  addEventListener("afterprint", fit);
  charts.classList.add("ready");
})();
