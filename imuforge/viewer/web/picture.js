const ABSENT_ALPHA = 0.22;

// One frame of the 3D view. Returns the note that says what scale it is drawn to.
// Only one that `isNumbered` has axes and numbers.
function drawPicture(canvas, scene, view, rig, now, isNumbered) {
  const context = contextOf(canvas, THEMES[view.theme]);
  const layout = scene.layouts[view.layout];
  const followed = scene.bodies[scene.tracks[view.track].lead];
  const anchor =
    view.camera === "follow" ? add(followedAt(scene.time, followed, now), layout.offsets[followed.index]) : [0, 0, 0];
  const lens = rig.aim(layout.shots[view.camera], anchor, canvas.clientWidth, canvas.clientHeight);
  const size = Math.min(lens.width, lens.height);

  const absences = new Map(scene.tracks.map((track) => [track, absenceOf(scene, scene.bodies[track.lead], now)]));
  const absent = new Set(scene.tracks.flatMap((track) => (absences.get(track) ? track.bodies : [])));
  const poses = scene.bodies.map((body) => poseOf(scene, body, layout.offsets[body.index], now, lens));
  const solids = poses.flatMap((pose) => pose.body.shapes.map((shape) => solidOf(shape, pose)));
  for (const solid of solids) {
    solid.depth = lens.seen(solid.centre)[2];
    if (solid.body.kind === "ghost") solid.body = { ...solid.body, color: legible(context.theme, solid.body.color) };
  }
  solids.sort((a, b) => b.depth - a.depth);
  const inFront = solids.filter((solid) => !solid.body.scenery && solid.depth > lens.near);
  const trails = poses.filter((pose) => pose.body.outline).map((pose) => trailOf(scene, pose, now));
  trails.sort((a, b) => b.body.isTruth - a.body.isTruth);
  const drawTrails = (part) => {
    // The truth's thin line goes under the others where it is pale, and over them where it is bold.
    for (const trail of part === "recent" ? [...trails].reverse() : trails) {
      drawTrail(context, lens, trail, scene.colorings[view.color], part, 1.8 + size / 360);
    }
  };

  if (lens.shot.pitch_rad > LEVEL_PITCH && lens.shot.pitch_rad < 1.5) {
    for (const trail of trails) drawTrailShadow(context, lens, trail, scene.ground);
    for (const solid of inFront) if (!absent.has(solid.body.index)) drawShadow(context, lens, solid, scene.ground);
  }
  const grid = gridOf(lens, scene.ground);
  drawGround(context, lens, grid, scene.ground, isNumbered);
  for (const solid of solids) if (solid.body.scenery) drawSolid(context, lens, solid);
  for (const pose of poses) if (pose.body.kind !== "figure") drawPlumbLine(context, lens, pose.pos, scene.ground);
  drawTrails("future");
  drawTrails("old");
  if (!scene.trailsOnTop) drawTrails("recent");
  for (const solid of inFront) {
    context.globalAlpha = absent.has(solid.body.index) ? ABSENT_ALPHA : 1;
    drawSolid(context, lens, solid);
  }
  context.globalAlpha = 1;
  if (scene.trailsOnTop) drawTrails("recent");
  for (const [track, absence] of absences) if (absence) drawTag(context, lens, poses[track.lead].pos, absence);
  if (isNumbered) {
    drawGridNumbers(context, lens, grid, scene.ground);
    drawAxes(context, lens);
  }

  const enlarged = Math.max(...poses.map((pose) => pose.scale));
  const origin = isNumbered && scene.isMoved ? " · x and y from the start" : "";
  const apart = isNumbered && view.layout === "side" ? " · numbered for the first track" : "";
  return `grid ${lengthText(gridStep(lens, scene.ground))}${origin}${apart}${enlarged > 1.15 ? " · sensor enlarged" : ""}`;
}

function drawTag(context, lens, pos, text) {
  const [x, y] = lens.project(pos);
  if (lens.seen(pos)[2] > lens.near) write(context, text, x, y - 24, context.theme.ink, "center", true);
}

// A lone sensor is enlarged where it would otherwise be a speck.
function poseOf(scene, body, offset, now, lens) {
  const leastPixels = (9 + Math.min(lens.width, lens.height) / 60) * (body.shapes[0]?.screen ? 1 : 0.45);
  const scale = body.kind === "figure" ? 1 : Math.max((leastPixels * lens.metresPerPixel) / (body.reach || 1), 1);
  const pos = add(sampleAt(scene.time, body.pos, now), offset);
  return { body, offset, scale, pos, quat: sampleAt(scene.time, body.quat, now) };
}

function drawPlumbLine(context, lens, pos, ground) {
  const ends = lens.clip(lens.seen(pos), lens.seen([pos[0], pos[1], ground]));
  if (ends) strokeLine(context, ends.map((end) => lens.screen(end)), css(context.theme.quiet, 0.35), 1);
}
