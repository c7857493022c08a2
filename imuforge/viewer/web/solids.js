// Round shapes are drawn as their exact outlines with a gradient, and the rest as faces, far ones first.
const LIGHT = [-0.35, 0.7, -0.62]; // toward the light, in eye coordinates
const BOX_CORNERS = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => [1, 2, 4].map((bit) => (bits & bit ? 0.5 : -0.5)));
const BOX_FACES = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
const UNIT_AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const rectangle = (x, low, high) => [[-x, low, 0.5], [x, low, 0.5], [x, high, 0.5], [-x, high, 0.5]];
const SCREEN = rectangle(0.41, -0.45, 0.37);
const SLOT = rectangle(0.17, 0.415, 0.45);

// A shape in the world: `points` and `faces`, or a capsule's two `ends`, or an ellipsoid's three `radii`.
function solidOf(shape, pose) {
  const { body, scale } = pose;
  const world = (point) => add(pose.pos, rotate(pose.quat, times(point, scale)));
  if (shape.kind === "mesh") {
    const points = shape.vertices.map(world);
    return { body, points, faces: shape.faces, centre: times(points.reduce(add, [0, 0, 0]), 1 / points.length) };
  }
  const local = (point) => world(add(shape.pos, rotate(shape.quat, point)));
  const stretched = (point) => local(point.map((value, axis) => value * shape.size[axis]));
  const centre = local([0, 0, 0]);
  if (shape.kind === "box") {
    const decals = shape.screen ? [SCREEN, SLOT].map((corners) => corners.map(stretched)) : [];
    return { body, centre, points: BOX_CORNERS.map(stretched), faces: BOX_FACES, decals };
  }
  if (shape.kind === "capsule") {
    const half = Math.max(shape.size[2] - shape.size[0], 0) / 2;
    return { body, centre, ends: [local([0, 0, -half]), local([0, 0, half])], radius: (scale * shape.size[0]) / 2 };
  }
  return { body, centre, radii: UNIT_AXES.map((axis) => subtract(stretched(times(axis, 0.5)), centre)) };
}

function drawSolid(context, lens, solid) {
  if (solid.points) drawFaces(context, lens, solid);
  else if (solid.ends) drawCapsule(context, lens, solid);
  else drawEllipsoid(context, lens, solid);
}

function drawFaces(context, lens, { body, points, faces, decals = [] }) {
  const seen = points.map((point) => lens.seen(point));
  const facing = faces.map((face) => faceOf(face.map((index) => seen[index]), lens)).filter(Boolean);
  for (const { outline, light } of facing.sort((a, b) => b.depth - a.depth)) {
    const color = light < 0.6 ? blend(body.color, INK, 0.75 * (0.6 - light)) : blend(body.color, WHITE, light - 0.6);
    const edge = body.scenery ? blend(color, INK, 0.2) : color;
    fillPolygon(context, outline, body.kind === "ghost" ? css(body.color, 0.1) : css(color), css(edge));
  }
  decals.forEach((corners, index) => {
    const face = faceOf(corners.map((point) => lens.seen(point)), lens);
    if (!face || (body.kind === "ghost" && !index)) return;
    const glass = blend(INK, body.color, 0.12 + 0.25 * face.light ** 3);
    fillPolygon(context, face.outline, css(body.kind === "ghost" ? body.color : index ? WHITE : glass));
  });
}

// Null for a face that looks away or reaches behind the camera. Eye coordinates are left-handed, hence the order.
function faceOf(corners, lens) {
  const normal = cross(subtract(corners[2], corners[0]), subtract(corners[1], corners[0]));
  if (dot(normal, corners[0]) >= 0 || corners.some((corner) => corner[2] < lens.near)) return null;
  const light = Math.max(dot(normal, LIGHT) / Math.hypot(...normal), 0);
  return { light, depth: corners[0][2] + corners[1][2] + corners[2][2], outline: corners.map((c) => lens.screen(c)) };
}

function fillPolygon(context, outline, fill, edge) {
  trace(context, outline);
  context.closePath();
  Object.assign(context, { fillStyle: fill }).fill();
  if (edge) Object.assign(context, { strokeStyle: edge, lineWidth: 1 }).stroke();
}

function drawCapsule(context, lens, { body, centre, ends, radius }) {
  const [[ax, ay], [bx, by]] = ends.map((end) => lens.project(end));
  const [x, y, scale] = lens.project(centre);
  const size = Math.max(radius * scale, 0.5);
  let [nx, ny] = [by - ay, ax - bx];
  const toDark = (nx * LIGHT[0] - ny * LIGHT[1] > 0 ? -size : size) / (Math.hypot(nx, ny) || 1);
  [nx, ny] = nx || ny ? [nx * toDark, ny * toDark] : [0, size];
  const tones = [[0, body.color], [0.25, blend(body.color, WHITE, 0.35)], [0.6, body.color], [1, shaded(body.color)]];
  const gradient = context.createLinearGradient(x - nx, y - ny, x + nx, y + ny);
  const line = [[ax, ay], [bx + 0.01, by]];
  strokeLine(context, line, css(shaded(body.color)), 2 * size + 1);
  strokeLine(context, line, withStops(gradient, tones.map(([at, color]) => [at, css(color)])), 2 * size);
}

const shaded = (color) => blend(color, INK, 0.42);

function drawEllipsoid(context, lens, { body, centre, radii }) {
  const [x, y, scale] = lens.project(centre);
  const spokes = radii.map((radius) => [dot(radius, lens.right) * scale, -dot(radius, lens.up) * scale]);
  const tones = [[0, blend(body.color, WHITE, 0.45)], [0.55, body.color], [1, shaded(body.color)]];
  const gradient = context.createRadialGradient(-0.3, -0.42, 0, -0.1, -0.15, 1.15);
  const alpha = body.kind === "ghost" ? 0.35 : 1;
  fillEllipse(context, [x, y], spokes, withStops(gradient, tones.map(([at, color]) => [at, css(color, alpha)])));
}

// The outline of an ellipsoid whose three radii look like `spokes`: the unit circle under a Cholesky factor.
function fillEllipse(context, [x, y], spokes, fill) {
  const moment = (i, j) => spokes.reduce((sum, spoke) => sum + spoke[i] * spoke[j], 0);
  const wide = Math.sqrt(moment(0, 0)) || 1e-9;
  const shear = moment(0, 1) / wide;
  context.save();
  context.transform(wide, shear, 0, Math.sqrt(Math.max(moment(1, 1) - shear ** 2, 0)), x, y);
  context.beginPath();
  context.arc(0, 0, 1, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: fill }).fill();
  context.restore();
}

// Straight down, as under a noon sun, which shows where a body stands on the grid.
function drawShadow(context, lens, solid, ground) {
  const flat = ([x, y]) => lens.project([x, y, ground]);
  const fill = css(context.theme.shadow);
  if (lens.seen([solid.centre[0], solid.centre[1], ground])[2] < 2 * lens.near) return;
  if (solid.points) {
    const points = solid.points.map(flat);
    for (const face of solid.faces) fillPolygon(context, face.map((index) => points[index]), fill, fill);
    return;
  }
  const radii = solid.radii ?? UNIT_AXES.map((axis) => times(axis, solid.radius));
  const centre = flat(solid.centre);
  const spokes = radii.map((radius) => subtract(flat(add(solid.centre, radius)), centre));
  const ends = solid.ends?.map(flat) ?? [centre];
  for (const end of ends) fillEllipse(context, end, spokes, fill);
  if (!solid.ends) return;
  const beside = cross(subtract(solid.ends[1], solid.ends[0]), [0, 0, 1]);
  const side = times(beside, solid.radius / (Math.hypot(...beside) || 1));
  const [from, to] = solid.ends;
  const corners = [add(from, side), add(to, side), subtract(to, side), subtract(from, side)];
  fillPolygon(context, corners.map(flat), fill);
}
