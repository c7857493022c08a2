// The other half of packing.py: changes from row to row, as zigzag integers of seven bits a byte.
function unpack({ rows, columns, step, text, repeats }, Values = Float64Array) {
  const [nextChange, nextCount] = [integersOf(text), repeats ? integersOf(repeats) : () => 1];
  const values = new Values(rows * columns);
  const [totals, changes] = [new Float64Array(columns), new Float64Array(columns)];
  for (let row = 0, left = 0; row < rows; row++, left--) {
    if (!left) {
      left = nextCount();
      for (let column = 0; column < columns; column++) changes[column] = nextChange();
    }
    for (let column = 0; column < columns; column++) {
      totals[column] += changes[column];
      values[row * columns + column] = totals[column] * step;
    }
  }
  return values;
}

function integersOf(text) {
  const bytes = atob(text);
  let at = 0;
  return () => {
    let unsigned = 0;
    for (let weight = 1, byte = 128; byte > 127; weight *= 128) {
      byte = bytes.charCodeAt(at++);
      unsigned += (byte & 127) * weight;
    }
    return unsigned % 2 ? -(unsigned + 1) / 2 : unsigned / 2;
  };
}

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));

// The payload with its arrays unpacked.
function sceneOf(payload) {
  if (payload.version !== 2) throw new Error(`this player cannot read payload version ${payload.version}`);
  const [time, signalTime] = [unpack(payload.time), payload.signalTime && unpack(payload.signalTime)];
  const bodies = payload.bodies.map((body, index) => ({
    ...body,
    index,
    pos: unpack(body.pos),
    quat: unpack(body.quat, Float32Array),
    outline: body.outline && unpack(body.outline),
    kind: payload.tracks.find((track) => track.bodies.includes(index)).kind,
    isTruth: payload.tracks.some((track) => track.lead === index && track.is_truth),
  }));
  const coloringOf = (c) => ({ ...c, levels: mapValues(c.levels, (levels) => unpack(levels, Uint8Array)) });
  const duration = time[time.length - 1];
  return {
    ...payload,
    time,
    bodies,
    duration,
    clockEnd: payload.clockStart + duration,
    colorings: mapValues(payload.colorings, coloringOf),
    captions: payload.captions.map(coloringOf),
    charts: payload.charts.map((chart) => chartOf(chart, chart.isSignal ? signalTime : time)),
  };
}

function chartOf(chart, time) {
  const lines = chart.lines.map((line) => {
    const values = unpack(line.values, line.values.rows > 1e5 && chart.isSignal ? Float32Array : Float64Array);
    for (const [start, stop] of line.missing) values.fill(NaN, start, stop);
    return { ...line, values };
  });
  return { ...chart, time, lines, clipped: chart.clipped ? unpack(chart.clipped) : [] };
}
