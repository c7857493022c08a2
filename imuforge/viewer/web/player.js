const DEFAULT_OPTIONS = { compact: false, autoplay: true, loop: true, labels: true };
const COMPACT_FRAME_MS = 30;
const PREFERS_DARK = matchMedia("(prefers-color-scheme: dark)");

// One scene in one element. It draws only while it is on screen and something changes.
class Player {
  constructor(host, payload, options) {
    this.scene = sceneOf(payload);
    this.options = { ...DEFAULT_OPTIONS, ...options };
    const { style } = payload;
    const { camera = style.camera, speed = style.speed ?? 1, signals = style.signals && !options.compact } = options;
    const { theme = style.theme } = options;
    this.view = { ...style, camera, speed, signals, theme: theme in THEMES ? theme : themeAround(host), track: 0 };
    this.speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    Object.assign(this, { time: 0, playing: false, visible: false, request: 0, tickedAt: null, rig: new Rig() });
    Object.assign(this, { charts: new Charts(this), readout: new Readout(this), held: false, jumped: false });
    this.parts = buildControls(this);
    host.replaceChildren(this.parts.root);
    this.observers = [
      new IntersectionObserver((entries) => this.#setVisible(entries.at(-1).isIntersecting)),
      new ResizeObserver(() => this.#redrawAll()),
    ];
    for (const observer of this.observers) observer.observe(this.parts.root);
    for (const canvas of this.parts.root.querySelectorAll("canvas")) this.observers[1].observe(canvas);
    this.listening = new AbortController();
    const { signal } = this.listening;
    for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => this.#letGo(), { signal });
    if (!(theme in THEMES)) {
      PREFERS_DARK.addEventListener("change", () => this.choose({ theme: themeAround(host) }), { signal });
    }
    this.choose({});
    this.#setPlaying(this.options.autoplay);
  }

  // The page around must still scroll past a player, until the user turns to one that is large enough to work in.
  get takesWheel() {
    const { root } = this.parts;
    return !this.options.compact && (fillsWindow(root) || (document.hasFocus() && root.contains(document.activeElement)));
  }

  play() {
    if (this.time >= this.scene.duration) this.time = 0;
    this.#setPlaying(true);
  }

  pause() {
    this.#setPlaying(false);
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }

  // Seconds from the start of the scene.
  seek(time) {
    Object.assign(this, { time: clamp(time, 0, this.scene.duration), jumped: true });
    this.refresh();
  }

  // Time stands still for as long as the pointer that scrubs stays down.
  hold() {
    this.held = true;
  }

  step(rows) {
    const { time } = this.scene;
    this.pause();
    this.seek(time[clamp(rowAt(time, this.time) + rows, 0, time.length - 1)]);
  }

  // Change any of camera, color, layout, track, speed, signals and theme.
  choose(change) {
    Object.assign(this.view, change);
    if ("camera" in change || "layout" in change) this.rig.reset();
    showChoices(this);
    this.#redrawAll();
  }

  destroy() {
    for (const observer of this.observers) observer.disconnect();
    this.listening.abort();
    this.#setVisible(false);
    this.parts.root.remove();
  }

  refresh() {
    if (this.visible) this.request ||= requestAnimationFrame((now) => this.#tick(now));
  }

  #setPlaying(playing) {
    Object.assign(this, { playing, tickedAt: null });
    this.parts.root.classList.toggle("ifp-playing", playing);
    this.refresh();
  }

  #letGo() {
    if (this.held) Object.assign(this, { held: false, tickedAt: null });
  }

  #setVisible(visible) {
    cancelAnimationFrame(this.request);
    Object.assign(this, { visible, request: 0, tickedAt: null });
    this.refresh();
  }

  #redrawAll() {
    this.stripIsStale = this.charts.isStale = true;
    this.refresh();
  }

  #tick(now) {
    this.request = 0;
    const elapsed = now - (this.tickedAt ?? now);
    const tooSoon = this.options.compact && this.playing && elapsed > 0 && elapsed < COMPACT_FRAME_MS;
    if (!tooSoon) {
      this.tickedAt = now;
      if (this.playing && !this.held) this.#advance(Math.min(elapsed / 1000, 0.5) * this.view.speed);
      if (this.parts.picture.clientWidth && this.parts.picture.clientHeight) this.#draw();
    }
    if (this.playing || this.rig.gliding) this.refresh();
  }

  #advance(seconds) {
    const { duration } = this.scene;
    this.time += seconds;
    if (this.time < duration) return;
    this.time = this.options.loop ? this.time % (duration || 1) : duration;
    if (!this.options.loop) this.pause();
  }

  #draw() {
    const { scene, view, parts, time, charts } = this;
    const [theme, { compact, labels }] = [THEMES[view.theme], this.options];
    if (labels && !compact) this.readout.draw(theme, time, view.color);
    if (view.signals) charts.draw(theme, time);
    if (this.stripIsStale) {
      drawStrip(parts.strip, theme, scene, scene.colorings[labels ? scene.timelineColors[view.color] : "track"]);
      if (compact) this.readout.draw(theme, time);
    }
    this.stripIsStale = this.jumped = false;
    setText(parts.scale, drawPicture(parts.picture, scene, view, this.rig, time, !compact));
    this.#drawTimeline();
  }

  #drawTimeline() {
    const { scene, parts, time } = this;
    const [now, end] = [scene.clockStart + time, scene.clockEnd].map((at) => timeText(at, scene.clockEnd));
    setText(parts.clock, this.options.compact ? now : `${now} / ${end}`);
    parts.clock.style.minWidth = `${this.options.compact ? end.length - 1 : 2 * end.length + 1}ch`;
    parts.timeline.value = time;
    parts.timeline.setAttribute("aria-valuetext", now);
    const [first, last] = this.charts.span.map((at) => (100 * at) / scene.duration);
    parts.shown.hidden = !this.view.signals || last - first > 99.9;
    Object.assign(parts.shown.style, { left: `${first}%`, width: `${last - first}%` });
  }
}

// Dark where the page around is: always, or by the browser's preference.
function themeAround(host) {
  const schemes = (getComputedStyle(host).colorScheme ?? "").split(" ");
  return schemes.includes("dark") && (PREFERS_DARK.matches || !schemes.includes("light")) ? "dark" : "light";
}

// In a frame, as in a notebook, even a whole page is a guest: it takes neither the focus nor the wheel unasked.
const fillsWindow = (part) => Boolean(part.closest(".ifp-page")) && window.top === window;

function mount(host, payload, options = {}) {
  host.imuforgePlayer?.destroy();
  host.imuforgePlayer = new Player(host, payload, options);
  return host.imuforgePlayer;
}

window.ImuforgePlayer = { mount };

document.addEventListener("DOMContentLoaded", () => {
  for (const host of document.querySelectorAll("[data-imuforge-player]")) {
    const { payload, options } = JSON.parse(host.firstElementChild.textContent);
    const player = mount(host, payload, options);
    if (fillsWindow(host)) player.parts.root.focus();
  }
});
