const LEAST_SPAN_ROWS = 8;
const CLOSE_SHARE = 0.1; // of the scene: a shorter span shows its peaks whole

// The charts, one above another on one time axis. The lines are drawn again only when the span changes.
class Charts {
  constructor(player) {
    const { scene } = player;
    Object.assign(this, { player, span: [0, scene.duration], isStale: true, shownTime: 0 });
    const rows = Math.max(...scene.charts.map((chart) => chart.time.length));
    this.leastSpan = scene.duration * Math.min(LEAST_SPAN_ROWS / rows, 1);
    this.rows = scene.charts.map((chart) => this.#rowOf(chart));
    this.axis = labelled(element("canvas", "axis"), "Chart axis", "img");
    this.note = element("span", "span");
    const buttons = [
      button("", "Zoom the charts out", () => this.zoom(2), "−"),
      button("", "Zoom the charts in", () => this.zoom(0.5), "+"),
      button("", "Show the whole of the charts", () => this.showWhole(), "all"),
    ];
    const tools = element("div", "tools", this.note, element("div", "group", ...buttons));
    this.root = element("div", "charts", tools, element("div", "rows", ...this.rows.map((row) => row.root)), this.axis);
    for (const canvas of [this.axis, ...this.rows.map((row) => row.plot)]) this.#watch(canvas);
  }

  // `about` stays where it is: by default the cursor, if that is in sight.
  zoom(factor, about) {
    const [[start, end], { time, scene }] = [this.span, this.player];
    about ??= time >= start && time <= end ? time : (start + end) / 2;
    const length = clamp((end - start) * factor, this.leastSpan, scene.duration);
    this.#show(about - ((about - start) / (end - start)) * length, length);
  }

  showWhole() {
    this.#show(0, this.player.scene.duration);
  }

  draw(theme, now) {
    this.#keepUp(now);
    const [[start, end], { scene }] = [this.span, this.player];
    if (this.isStale) {
      drawTimeAxis(this.axis, theme, scene, this.span);
      const digits = Math.min(digitsOf((end - start) / 100), 3);
      setText(this.note, this.span.map((time) => timeText(scene.clockStart + time, scene.clockEnd, digits)).join(" – "));
    }
    for (const row of this.rows) {
      if (this.isStale) this.#redraw(row, theme);
      row.cursor.hidden = now < start || now > end;
      const box = plotBox(row.plot);
      row.cursor.style.transform = `translateX(${box.left + ((now - start) / (end - start)) * box.width}px)`;
      row.chart.lines.forEach((line, index) => setText(row.readings[index], readingOf(row.chart, line, now)));
    }
    this.isStale = false;
  }

  #redraw(row, theme) {
    const [{ chart }, { scene }] = [row, this.player];
    const isClose = this.span[1] - this.span[0] < CLOSE_SHARE * scene.duration;
    row.drawn = drawPlot(row.plot, theme, scene, chart, this.span, isClose);
    row.marks.forEach((mark, index) => (mark.style.background = css(legible(theme, chart.lines[index].color))));
  }

  // When the cursor moves out of sight, the page turns. A span that the user moved away from it stays.
  #keepUp(now) {
    const [start, end] = this.span;
    const [before, isOut] = [this.shownTime, (time) => time < start || time > end];
    this.shownTime = now;
    if (now === before || !isOut(now) || (this.player.playing && !this.player.jumped && isOut(before))) return;
    const isNext = now > end && now - end < 0.5 * (end - start);
    this.#show(now - (isNext ? 0.05 : 0.5) * (end - start), end - start);
  }

  #show(start, length) {
    const { duration } = this.player.scene;
    start = clamp(start, 0, duration - length);
    Object.assign(this, { span: [start, Math.min(start + length, duration)], isStale: true });
    this.player.refresh();
  }

  #rowOf(chart) {
    const [marks, readings] = [["i", "dash"], ["b", ""]].map((kind) => chart.lines.map(() => element(...kind)));
    const named = chart.lines.map((line, index) => element("span", "line", marks[index], `${line.name} `, readings[index]));
    const head = element("div", "head", element("span", "name", chart.title), ...named);
    if (chart.clipped.length) {
      const note = element("span", "clipped", `${chart.clipped.length / 2} clipped`);
      head.firstChild.after(Object.assign(note, { title: "Peaks that the sensor's range cut off" }));
    }
    const [plot, cursor] = [labelled(element("canvas", "plot"), chart.title, "img"), element("i", "cursor")];
    const root = element("div", "chart", head, element("div", "area", plot, cursor));
    return { chart, root, plot, cursor, marks, readings };
  }

  #watch(canvas) {
    const { player } = this;
    const length = () => this.span[1] - this.span[0];
    const timeAt = (x) => this.span[0] + clamp((x - plotBox(canvas).left) / plotBox(canvas).width, 0, 1) * length();
    const pan = (dx) => this.#show(this.span[0] - (dx / plotBox(canvas).width) * length(), length());
    const scrub = ([x]) => {
      player.hold();
      player.seek(timeAt(x));
    };
    const zoom = (factor, [x]) => this.zoom(factor, timeAt(x));
    watchGestures(player, canvas, { press: scrub, drag: scrub, pan, zoom, reset: () => this.showWhole() });
  }
}

// A signal's nearest sample, as it was measured; a track's value between samples, as in the readout.
function readingOf({ time, gap, digits, isSignal }, { values }, now) {
  let row = rowAt(time, now);
  if (time[row + 1] - now < now - time[row]) row++;
  if (Number.isNaN(values[row]) || Math.abs(time[row] - now) > gap / 2) return "–";
  const [between] = isSignal ? [NaN] : sampleAt(time, values, now);
  return fixed(Number.isNaN(between) ? values[row] : between, digits);
}
