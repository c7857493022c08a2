const GLIDE_MS = 350;

// One shot in one viewport. Eye coordinates are [right, up, depth]; screen coordinates are CSS pixels.
class Lens {
  constructor(shot, width, height) {
    Object.assign(this, { shot, width, height });
    const level = [Math.cos(shot.yaw_rad), Math.sin(shot.yaw_rad), 0];
    const [cos, sin] = [Math.cos(shot.pitch_rad), Math.sin(shot.pitch_rad)];
    this.right = [level[1], -level[0], 0];
    this.up = add(times(level, sin), [0, 0, cos]);
    this.forward = add(times(level, cos), [0, 0, -sin]);
    this.eye = subtract(shot.target_m, times(this.forward, shot.distance_m));
    this.focal = Math.min(width / 2 / shot.half_width, height / 2 / shot.half_height);
    this.near = shot.distance_m / 20;
    this.metresPerPixel = shot.distance_m / this.focal;
  }

  seen(point) {
    const from = subtract(point, this.eye);
    return [dot(from, this.right), dot(from, this.up), dot(from, this.forward)];
  }

  // [x, y, pixels per metre there]
  screen([right, up, depth]) {
    const scale = this.focal / Math.max(depth, this.near);
    return [this.width / 2 + right * scale, this.height / 2 - up * scale, scale];
  }

  project(point) {
    return this.screen(this.seen(point));
  }

  // From the target to what lies under a pixel: at the target's height if that is near, or else at its depth.
  towards([x, y]) {
    const { distance_m: distance } = this.shot;
    const beside = add(times(this.right, x - this.width / 2), times(this.up, this.height / 2 - y));
    const ray = add(times(beside, this.metresPerPixel), times(this.forward, distance));
    const level = (this.forward[2] * distance) / ray[2];
    return subtract(times(ray, level > 0.3 && level < 3 ? level : 1), times(this.forward, distance));
  }

  // The part of a segment, in eye coordinates, that lies in front of the camera; null if there is none.
  clip(from, to) {
    if (from[2] >= this.near && to[2] >= this.near) return [from, to];
    if (from[2] < this.near && to[2] < this.near) return null;
    const crossing = blend(from, to, (this.near - from[2]) / (to[2] - from[2]));
    return from[2] < this.near ? [crossing, to] : [from, crossing];
  }
}

// What the user has done to the chosen shot by dragging and scrolling, and the glide from the one before.
class Rig {
  constructor() {
    this.reset();
  }

  reset() {
    Object.assign(this, { yaw: 0, pitch: 0, zoom: 1, pan: [0, 0, 0] });
    Object.assign(this, { from: this.lens?.shot, since: performance.now() });
  }

  get gliding() {
    return Boolean(this.from);
  }

  turn(dx, dy) {
    if (!this.lens) return;
    const pitch = this.#wanted().shot.pitch_rad;
    this.yaw -= dx * 0.006;
    this.pitch += clamp(pitch + dy * 0.006, 0, Math.PI / 2) - pitch;
  }

  slide(dx, dy) {
    if (!this.lens) return;
    const { right, up, metresPerPixel } = this.#wanted();
    this.pan = add(this.pan, times(add(times(right, -dx), times(up, dy)), metresPerPixel));
  }

  // What is under the pixel `at` stays there.
  dolly(factor, at) {
    const zoom = clamp(this.zoom * factor, 1e-4, 1e3);
    if (at && this.lens) this.pan = add(this.pan, times(this.#wanted().towards(at), 1 - zoom / this.zoom));
    this.zoom = zoom;
  }

  aim(shot, anchor, width, height) {
    this.aimed = { shot, anchor, width, height };
    const [wanted, part] = [this.#wanted(), (performance.now() - this.since) / GLIDE_MS];
    if (part >= 1) this.from = null;
    this.lens = this.from ? new Lens(between(this.from, wanted.shot, part * part * (3 - 2 * part)), width, height) : wanted;
    return this.lens;
  }

  // The lens with every move so far, of which several may come between two frames.
  #wanted() {
    const { shot, anchor, width, height } = this.aimed;
    const moved = {
      target_m: add(add(shot.target_m, anchor), this.pan),
      yaw_rad: shot.yaw_rad + this.yaw,
      pitch_rad: clamp(shot.pitch_rad + this.pitch, 0, Math.PI / 2),
      distance_m: shot.distance_m * this.zoom,
    };
    return new Lens({ ...shot, ...moved }, width, height);
  }
}

function between(from, to, part) {
  const scaled = (name) => from[name] * (to[name] / from[name]) ** part;
  const turn = Math.atan2(Math.sin(to.yaw_rad - from.yaw_rad), Math.cos(to.yaw_rad - from.yaw_rad));
  return {
    target_m: blend(from.target_m, to.target_m, part),
    yaw_rad: from.yaw_rad + turn * part,
    pitch_rad: from.pitch_rad + (to.pitch_rad - from.pitch_rad) * part,
    distance_m: scaled("distance_m"),
    half_width: scaled("half_width"),
    half_height: scaled("half_height"),
  };
}
