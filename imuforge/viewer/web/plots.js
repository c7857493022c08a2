// What is drawn of the charts. A `span` is [start, end] in seconds from the start of the scene.
const PLOT_MARGINS = { left: 44, right: 12, top: 4, bottom: 4 };

function plotBox(canvas) {
  const { left, right, top, bottom } = PLOT_MARGINS;
  const [width, height] = [canvas.clientWidth - left - right, canvas.clientHeight - top - bottom];
  return { left, top, width: Math.max(width, 1), height: Math.max(height, 1) };
}

// Round times on the files' own clock, as [x, text].
function timeTicks(scene, [start, end], box) {
  const step = timeStep(((end - start) * (Math.abs(scene.clockEnd) < 3600 ? 62 : 84)) / box.width);
  return multiples(step, scene.clockStart + start, scene.clockStart + end).map((time) => [
    box.left + ((time - scene.clockStart - start) / (end - start)) * box.width,
    timeText(time, scene.clockEnd, digitsOf(step)),
  ]);
}

function drawTimeAxis(canvas, theme, scene, span) {
  const context = contextOf(canvas, theme);
  for (const [x, text] of timeTicks(scene, span, plotBox(canvas))) {
    const half = context.measureText(text).width / 2;
    strokeLine(context, [[x, 0], [x, 3]], css(theme.quiet), 1);
    write(context, text, clamp(x, half, canvas.clientWidth - half), 12, theme.quiet, "center");
  }
}

// The range fits what is in the span; but unless `isClose`, peaks beyond the chart's limits are cut and marked.
function drawPlot(canvas, theme, scene, chart, span, isClose) {
  const [context, box] = [contextOf(canvas, theme), plotBox(canvas)];
  const xOf = (time) => box.left + ((time - span[0]) / (span[1] - span[0])) * box.width;
  const traces = chart.lines.map((line) => traceOf(chart, line.values, span, xOf));
  const [low, high] = rangeOf(chart, traces.flat(2), isClose);
  const yOf = (value) => box.top + (box.height * (high - value)) / (high - low);
  Object.assign(context, { fillStyle: css(theme.paper) }).fillRect(box.left, box.top, box.width, box.height);
  for (const [x] of timeTicks(scene, span, box)) {
    strokeLine(context, [[x, box.top], [x, box.top + box.height]], css(theme.quiet, 0.14), 1);
  }
  const roomy = roundStep((high - low) / clamp(box.height / 20, 2.5, 7));
  const step = multiples(roomy, low, high).length > 1 || box.height < 36 ? roomy : roundStep(0.4 * roomy);
  for (const value of multiples(step, low, high)) {
    const y = yOf(value);
    strokeLine(context, [[box.left, y], [box.left + box.width, y]], css(theme.quiet, value ? 0.14 : 0.4), 1);
    Object.assign(context, { fillStyle: css(theme.quiet), textAlign: "right", textBaseline: "middle" });
    context.fillText(fixed(value, digitsOf(step)), box.left - 4, y, box.left - 5); // squeezed, never cut
  }
  context.save();
  context.beginPath();
  context.rect(box.left, box.top, box.width, box.height);
  context.clip();
  traces.forEach((runs, index) => {
    const color = css(legible(theme, chart.lines[index].color), chart.isSignal ? 0.85 : 1);
    for (const run of runs) strokeLine(context, run.map(([x, v]) => [x, yOf(v)]), color, chart.isSignal ? 1 : 1.5);
  });
  drawClipped(context, chart.clipped, box, xOf);
  const cut = drawCutPeaks(context, chart, traces, box, [low, high]);
  context.restore();
  return { low, high, cut };
}

// Runs of [x, value]. Of the samples that share a pixel, the least and the greatest stay, so no peak is lost.
function traceOf({ time, gap }, values, [start, end], xOf) {
  const runs = [[]];
  const last = Math.min(rowAt(time, end) + 1, time.length - 1);
  const perPixel = 1 / (xOf(1) - xOf(0));
  for (let row = rowAt(time, start); row <= last; ) {
    const isOpen = (at) => Number.isNaN(values[at]) || time[at] - time[at - 1] > Math.max(gap, perPixel);
    if (isOpen(row) && runs.at(-1).length) runs.push([]);
    let [least, most] = [row, row];
    const until = time[row++] + perPixel;
    if (Number.isNaN(values[least])) continue;
    for (; row <= last && time[row] < until && !Number.isNaN(values[row]); row++) {
      if (values[row] < values[least]) least = row;
      if (values[row] > values[most]) most = row;
    }
    for (const at of new Set([least, most].sort((a, b) => a - b))) runs.at(-1).push([xOf(time[at]), values[at]]);
  }
  return runs;
}

function rangeOf(chart, points, isClose) {
  const within = points.filter(([, value]) => isClose || (value >= chart.low && value <= chart.high));
  let [low, high] = within.reduce(([a, b], [, v]) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);
  if (low > high) [low, high] = [chart.low, chart.high];
  if (chart.low === 0 && !isClose) low = 0;
  const share = chart.clipped.length ? 0.12 : 0.06;
  const margin = Math.max(share * (high - low), 2 * 10 ** -chart.digits, 1e-9 * Math.abs(high));
  return [low - margin, high + margin];
}

// An arrow at the edge for each peak that leaves the chart, and the value of the farthest. Returns how many there are.
function drawCutPeaks(context, chart, traces, box, [low, high]) {
  let count = 0;
  for (const [side, edge, y] of [[1, high, box.top], [-1, low, box.top + box.height]]) {
    const peaks = traces.flatMap((runs, line) =>
      runs.flat().flatMap(([x, value]) => (side * (value - edge) > 0 ? [{ x, value, line }] : [])),
    );
    const colorOf = (peak) => legible(context.theme, chart.lines[peak.line].color);
    for (const peak of peaks) {
      const corners = [[peak.x, y], [peak.x + 4, y + 7 * side], [peak.x - 4, y + 7 * side]];
      fillPolygon(context, corners, css(colorOf(peak)), css(context.theme.paper));
    }
    count += peaks.length;
    if (!peaks.length) continue;
    const top = peaks.reduce((a, b) => (side * (b.value - a.value) > 0 ? b : a));
    const [shift, align] = top.x > box.left + box.width / 2 ? [-7, "right"] : [7, "left"];
    write(context, fixed(top.value, chart.digits), top.x + shift, y + 7 * side, colorOf(top), align, true);
  }
  return count;
}

// A tick at the edge for each peak that the sensor's own range cut off. `clipped` holds times and values in turn.
function drawClipped(context, clipped, box, xOf) {
  context.fillStyle = css(context.theme.alarm);
  const drawnAt = [-Infinity, -Infinity];
  for (let index = 0; index < clipped.length; index += 2) {
    const [x, isLow] = [xOf(clipped[index]), Number(clipped[index + 1] < 0)];
    if (x < box.left || x > box.left + box.width || x - drawnAt[isLow] < 1) continue;
    context.fillRect(x - 1.5, box.top + isLow * (box.height - 5), 3, 5);
    drawnAt[isLow] = x;
  }
}

// The colours of the first coloured trail, along the timeline.
function drawStrip(canvas, theme, scene, coloring) {
  const context = contextOf(canvas, theme);
  const levels = Object.values(coloring.levels)[0];
  for (let x = 0; x < canvas.clientWidth; x++) {
    const row = rowAt(scene.time, (scene.duration * x) / canvas.clientWidth);
    context.fillStyle = css(levels ? coloring.palette[levels[row]] : theme.rule);
    context.fillRect(x, 0, 1.5, canvas.clientHeight);
  }
}
