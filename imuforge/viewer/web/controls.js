// The player's elements. Each is made once and then only changed, so that none loses the focus.
const CAMERAS = ["orbit", "follow", "top", "side"];
const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 64];

function buildControls(player) {
  const { scene, options } = player;
  const parts = {
    picture: labelled(element("canvas", "picture"), "3D view of the motion", "img"),
    legend: element("div", "legend"),
    scale: element("div", "scale"),
    ...transportOf(player),
  };
  const title = Object.assign(element("div", "title"), options.labels && { textContent: scene.title, title: scene.title });
  const stage = element("div", "stage", element("div", "view", parts.picture, parts.scale));
  const top = element("div", "top", title, parts.legend);
  if (options.labels) (options.compact ? top : stage).prepend(player.readout.root);
  if (!options.compact) title.after(element("div", "switches", ...switches(player), helpOf()));
  const frame = element("div", "frame", top, element("div", "middle", stage, player.charts.root), parts.bar);
  const root = Object.assign(element("div", "player", frame), { tabIndex: 0 });
  root.classList.toggle("ifp-compact", options.compact);
  root.onkeydown = (event) => onKey(player, event);
  // After a click the keys are the player's again. Whoever came by Tab keeps their place.
  root.onclick = (event) => event.detail && event.target.closest("button") && root.focus({ preventScroll: true });
  watchCamera(player, parts.picture);
  return { ...parts, root };
}

function transportOf(player) {
  const range = { type: "range", max: player.scene.duration, step: "any" };
  const timeline = labelled(Object.assign(element("input", "timeline"), range), "Time");
  const speed = labelled(element("select", "speed", ...player.speeds.map((by) => new Option(`${by}×`, by))), "Speed");
  const [strip, shown, clock] = [element("canvas", "strip"), element("i", "shown"), element("span", "clock")];
  timeline.onpointerdown = () => player.hold();
  timeline.oninput = () => player.seek(timeline.valueAsNumber);
  speed.onchange = () => player.choose({ speed: Number(speed.value) });
  const play = button("play", "Play or pause", () => player.toggle());
  const bar = element("div", "bar", play, element("div", "scrub", element("div", "rail", strip, shown), timeline), clock);
  if (!player.options.compact) {
    play.before(button("back", "Step back", () => player.step(-1)));
    play.after(button("on", "Step on", () => player.step(1)));
    bar.append(speed);
  }
  return { bar, timeline, speed, strip, shown, clock };
}

function watchCamera(player, canvas) {
  const { rig } = player;
  watchGestures(player, canvas, {
    drag: (_, dx, dy) => rig.turn(dx, dy),
    pan: (dx, dy) => rig.slide(dx, dy),
    zoom: (factor, at) => rig.dolly(factor, at),
    reset: () => player.choose({ camera: player.view.camera }),
  });
}

function switches(player) {
  const { scene, view } = player;
  const choices = { camera: CAMERAS, color: Object.keys(scene.colorings).reverse(), layout: Object.keys(scene.layouts) };
  const captionOf = (key, name) => (key === "layout" && name === "side" ? "side by side" : name);
  const groups = Object.entries(choices)
    .filter(([, names]) => names.length > 1)
    .map(([key, names]) => [key, names.map((name) => choice(player, { [key]: name }, captionOf(key, name)))]);
  const toggle = (caption, key, on, off) =>
    Object.assign(choice(player, { [key]: on }, caption), {
      onclick: () => player.choose({ [key]: view[key] === on ? off : on }),
    });
  groups.push(["show", [toggle("charts", "signals", true, false), toggle("dark", "theme", "dark", "light")]]);
  return groups.map(([key, buttons]) => labelled(element("div", "group", ...buttons), key, "group"));
}

function choice(player, change, ...children) {
  return Object.assign(button("choice", "", () => player.choose(change), ...children), { change });
}

function helpOf() {
  const keys = Object.entries(HELP).flatMap(([key, effect]) => [element("dt", "", key), element("dd", "", effect)]);
  const list = Object.assign(element("dl", "", ...keys), { hidden: true });
  const opener = button("", "", () => opener.setAttribute("aria-expanded", !list.toggleAttribute("hidden")), "keys");
  opener.setAttribute("aria-expanded", false);
  return Object.assign(element("div", "group", opener, list), { className: "ifp-group ifp-help" });
}

// Bring the parts that show the current choices up to date.
function showChoices({ scene, view, options, parts, charts }) {
  charts.root.hidden = !view.signals;
  parts.speed.value = view.speed;
  parts.legend.replaceChildren(...(options.labels ? legendOf(scene.colorings[scene.timelineColors[view.color]]) : []));
  for (const made of parts.root.querySelectorAll(".ifp-choice")) {
    made.setAttribute("aria-pressed", Object.entries(made.change).every(([key, value]) => view[key] === value));
  }
  for (const [name, color] of Object.entries(THEMES[view.theme])) {
    if (Array.isArray(color)) parts.root.style.setProperty(`--ifp-${name}`, css(color));
  }
  parts.root.style.colorScheme = view.theme;
}

// A colouring with no key is a scale.
function legendOf({ key, palette, labels }) {
  if (key) return key.map(([label, color]) => element("span", "", swatch("dash", css(color)), label));
  const ramp = `linear-gradient(90deg,${palette.map((color) => css(color))})`;
  return [element("span", "", labels[0], swatch("ramp", ramp), labels[1])];
}
