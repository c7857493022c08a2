const DETAIL_S = 10;
const MAX_DETAIL_ROWS = 1000;
// What is still to come is drawn too, so that the whole shape shows from the first frame.
const TRAIL_PARTS = {
  future: { paleness: 0.58, weight: 0.5 },
  old: { paleness: 0.35, weight: 0.35 },
  recent: { paleness: 0, weight: 1 },
};

// The rows that draw a trail: every one close to now, and the outline for the rest of what is shown.
function trailRows(scene, body, now) {
  const [first, row, last] = [-DETAIL_S, 0, DETAIL_S].map((shift) => rowAt(scene.time, now + shift));
  const stride = Math.ceil((2 * DETAIL_S * scene.time.length) / scene.duration / MAX_DETAIL_ROWS);
  const [earliest, latest] = [-1, 1].map((side) => rowAt(body.outline, rowAt(scene.time, now + side * scene.shown)));
  let rows = Array.from(body.outline.subarray(earliest, latest + 2));
  if (body.outline.length < scene.time.length) {
    const detail = [];
    for (let at = Math.ceil(first / stride) * stride; at <= last; at += stride) detail.push(at);
    rows = [...rows.filter((at) => at < first), ...detail, ...rows.filter((at) => at > last)];
  }
  const bold = rows[rowAt(rows, rowAt(scene.time, now - scene.recent))];
  const within = (low, high) => rows.filter((at) => at >= low && at <= high);
  return { row, old: within(0, bold), recent: within(bold, row), future: within(row + 1, Infinity) };
}

// A trail as three runs of [row, world position]; the last two meet at the body.
function trailOf(scene, pose, now) {
  const { row, old, recent, future } = trailRows(scene, pose.body, now);
  const [pos, [dx, dy, dz]] = [pose.body.pos, pose.offset];
  const vertex = (at) => [at, [pos[3 * at] + dx, pos[3 * at + 1] + dy, pos[3 * at + 2] + dz]];
  const here = [row, pose.pos];
  const [before, after] = [recent.map(vertex), future.map(vertex)];
  return { body: pose.body, old: old.map(vertex), recent: [...before, here], future: [here, ...after] };
}

function drawTrailShadow(context, lens, trail, ground) {
  const flat = trail.recent.map(([row, [x, y]]) => [row, [x, y, ground]]);
  strokeRun(context, lens, flat, trail.body.gaps, null, [context.theme.shadow], 2);
}

function drawTrail(context, lens, trail, coloring, part, width) {
  const levels = coloring.levels[trail.body.index];
  const palette = levels ? coloring.palette : [legible(context.theme, trail.body.color)];
  const { paleness, weight } = TRAIL_PARTS[part];
  const { isTruth } = trail.body;
  const colors = palette.map((color) => blend(color, context.theme.paper, isTruth && paleness ? 0.66 : paleness));
  const pixels = Math.max(width * weight * (isTruth ? 0.45 : 1), 1);
  strokeRun(context, lens, trail[part], trail.body.gaps, levels, colors, pixels);
}

// Whether the step that leaves a row lies in a gap. `gaps` holds the rows at which they start and end, in turn.
const inGap = (gaps, row) => row >= gaps[0] && rowAt(gaps, row) % 2 === 0;

// One path a colour, without the segments that are in a gap, off screen or shorter than a pixel or two.
function strokeRun(context, lens, run, gaps, levels, palette, width) {
  const paths = [];
  let [fromRow, from, joined] = [run[0][0], lens.seen(run[0][1]), -1];
  for (let index = 1; index < run.length; index++) {
    const [row, to] = [run[index][0], lens.seen(run[index][1])];
    const ends = inGap(gaps, run[index - 1][0]) ? null : lens.clip(from, to);
    const [a, b] = ends ? [lens.screen(ends[0]), lens.screen(ends[1])] : [];
    if (ends && Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) < 2 && index < run.length - 1) continue;
    if (ends && !offScreen(lens, a, b)) {
      const level = levels ? levels[(fromRow + row) >> 1] : 0;
      paths[level] ??= new Path2D();
      if (level !== joined) paths[level].moveTo(a[0], a[1]);
      paths[level].lineTo(b[0], b[1]);
      joined = ends[1] === to ? level : -1;
    } else joined = -1;
    [fromRow, from] = [row, to];
  }
  context.lineWidth = width;
  paths.forEach((path, level) => Object.assign(context, { strokeStyle: css(palette[level]) }).stroke(path));
}

function offScreen(lens, a, b) {
  const beyond = (axis, size) => Math.max(a[axis], b[axis]) < 0 || Math.min(a[axis], b[axis]) > size;
  return beyond(0, lens.width) || beyond(1, lens.height);
}
