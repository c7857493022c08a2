const MIN_CELL_PIXELS = 34;
const LEVEL_PITCH = 0.06; // a camera flatter than this sees the ground as one line
const NUMBER_INSET = 9;

// The side of a cell in metres.
const gridStep = (lens, ground) => roundStep(MIN_CELL_PIXELS * lens.metresPerPixel * groundDepth(lens, ground));

// How many times farther than the target the grid is centred, so that it stays in view from high above it.
function groundDepth({ shot, eye }, ground) {
  return shot.pitch_rad > LEVEL_PITCH ? clamp((eye[2] - ground) / (eye[2] - shot.target_m[2]) / 1.5, 1, 30) : 1;
}

// The two families of lines of the grid. Each has the name of the coordinate that is constant along its lines, and
// for each line that value, a point on it, and how far it reaches from there either way.
// The grid is a disc under the target; seen from the side, it stands up behind.
function gridOf(lens, ground) {
  const depth = groundDepth(lens, ground);
  const [target, step] = [blend(lens.eye, lens.shot.target_m, depth), gridStep(lens, ground)];
  const radius = 0.8 * Math.max(lens.width, lens.height) * lens.metresPerPixel * depth;
  const [east, north, sky] = UNIT_AXES;
  const level = cross(sky, lens.right);
  const isFlat = lens.shot.pitch_rad > LEVEL_PITCH;
  const origin = isFlat ? [0, 0, ground] : times(level, dot(target, level));
  const families = isFlat ? [["x", east, north], ["y", north, east]] : [["", lens.right, sky], ["z", sky, lens.right]];
  return families.map(([name, across, along]) => {
    const [centre, middle] = [across, along].map((axis) => dot(subtract(target, origin), axis));
    const lines = multiples(step, centre - radius, centre + radius).map((value) => {
      const share = Math.max(1 - ((value - centre) / radius) ** 2, 0);
      const point = add(origin, add(times(across, value), times(along, middle)));
      return { value, point, share, reach: times(along, radius * Math.sqrt(share)), count: Math.round(value / step) };
    });
    return { name, along, lines, other: isFlat ? { x: "y", y: "x" }[name] : null };
  });
}

function drawGround(context, lens, grid, ground, hasAxes) {
  const { theme } = context;
  for (const { lines, other } of grid) {
    for (const { point, reach, share, count } of lines) {
      const isAxis = hasAxes && count === 0 && other; // where x is 0 runs the y axis
      const color = isAxis ? legible(theme, AXIS_COLORS[other]) : theme.quiet;
      const alpha = (isAxis ? 0.6 : count % 5 ? 0.2 : 0.4) * share;
      for (const end of [add(point, reach), subtract(point, reach)]) drawFadingLine(context, lens, point, end, color, alpha);
    }
  }
  if (lens.shot.pitch_rad > LEVEL_PITCH) return;
  const [x, y] = lens.shot.target_m;
  const horizon = clamp(lens.project([x, y, ground])[1], 0, lens.height);
  Object.assign(context, { fillStyle: css(theme.shadow, 0.7) }).fillRect(0, horizon, lens.width, lens.height - horizon);
}

function drawFadingLine(context, lens, from, to, color, alpha) {
  const ends = lens.clip(lens.seen(from), lens.seen(to))?.map((end) => lens.screen(end));
  if (!ends) return;
  const stops = [[0, css(color, alpha)], [0.5, css(color, 0.75 * alpha)], [1, css(color, 0)]];
  const gradient = context.createLinearGradient(ends[0][0], ends[0][1], ends[1][0], ends[1][1]);
  strokeLine(context, ends, withStops(gradient, stops), 1);
}

// As on a plot: the steeper lines are numbered where they meet the bottom edge, and the others at the left one.
function drawGridNumbers(context, lens, grid, ground) {
  const digits = digitsOf(gridStep(lens, ground));
  const [steep, flat] = [...grid].sort((a, b) => Math.abs(dot(a.along, lens.right)) - Math.abs(dot(b.along, lens.right)));
  const edges = [[steep, 1, lens.height - NUMBER_INSET], [flat, 0, 2 * NUMBER_INSET]];
  for (const [{ name, lines }, axis, edge] of edges) {
    const taken = [];
    const roundness = ({ count }) => [10, 5, 2, 1].findIndex((every) => count % every === 0);
    for (const line of [...lines].sort((a, b) => roundness(a) - roundness(b))) {
      const place = crossing(lens, line, axis, edge);
      const text = `${name} ${fixed(line.value, digits)}`.trim();
      const [room, size] = axis ? [context.measureText(text).width + 22, lens.width] : [30, lens.height];
      if (!(place > 0.7 * room && place < size - 0.7 * room) || taken.some((at) => Math.abs(at - place) < room)) continue;
      taken.push(place);
      const [x, y, align] = axis ? [place, edge, "center"] : [5, place, "left"];
      write(context, text, x, y, context.theme.quiet, align, true);
    }
  }
}

// Where along an edge of the picture a line crosses it, or NaN. The edge is where screen coordinate `axis` is `edge`.
function crossing(lens, { point, reach }, axis, edge) {
  const ends = lens.clip(lens.seen(subtract(point, reach)), lens.seen(add(point, reach)));
  if (!ends) return NaN;
  const [from, to] = ends.map((end) => lens.screen(end));
  const part = (edge - from[axis]) / (to[axis] - from[axis]);
  return part >= 0 && part <= 1 ? blend(from, to, part)[1 - axis] : NaN;
}

// The directions of x, y and z, in the upper right corner.
function drawAxes(context, lens) {
  const [x, y] = [lens.width - 44, 44];
  Object.entries(AXIS_COLORS).forEach(([name, own], axis) => {
    const [dx, dy, color] = [lens.right[axis], -lens.up[axis], legible(context.theme, own)];
    if (Math.hypot(dx, dy) < 0.15) return;
    strokeLine(context, [[x, y], [x + 24 * dx, y + 24 * dy]], css(color), 2);
    const out = 24 + 8 / Math.hypot(dx, dy);
    write(context, name, x + out * dx, y + out * dy, color, "center", true);
  });
}
