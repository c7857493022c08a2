const KEY_PIXELS = 25; // how far a key drags the camera
const HELP = {
  space: "pause",
  "← →": "step (with shift: jump)",
  "↑ ↓": "speed",
  "drag, A D W X": "orbit (with shift: pan)",
  "scroll, + −": "zoom",
  "1 2 3 4, R": "cameras, reset",
  N: "follow the next track",
  "C, L, T": "trail colours, layout, theme",
  S: "charts",
  "click a chart": "go there (shift-drag: pan)",
  "scroll a chart, Z": "zoom in time (shift-Z: out)",
  "0 (zero)": "the whole of the charts",
};

function onKey(player, event) {
  const { root, speed } = player.parts;
  const key = event.key.toLowerCase();
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === " " && event.target.matches("button")) return;
  if (event.target === speed && ["arrowup", "arrowdown"].includes(key)) return;
  // A compact player leaves the other keys to the page around it.
  const others = player.options.compact ? {} : { ...choiceKeys(player), ...viewKeys(player, event.shiftKey) };
  const action = { ...transportKeys(player, event.shiftKey), ...others }[key];
  if (!action) return;
  event.preventDefault();
  if (event.target === speed) root.focus({ preventScroll: true }); // or Firefox opens the menu all the same
  action();
  player.refresh();
}

function transportKeys(player, shift) {
  const { duration } = player.scene;
  const step = (by) => (shift ? player.seek(player.time + (by * duration) / 20) : player.step(by));
  return {
    " ": () => player.toggle(),
    arrowleft: () => step(-1),
    arrowright: () => step(1),
    home: () => player.seek(0),
    end: () => player.seek(duration),
  };
}

function choiceKeys(player) {
  const { scene, view, speeds } = player;
  const after = (names, name) => names[(names.indexOf(name) + 1) % names.length];
  const faster = (by) => player.choose({ speed: speeds[speeds.indexOf(view.speed) + by] ?? view.speed });
  return {
    arrowup: () => faster(1),
    arrowdown: () => faster(-1),
    c: () => player.choose({ color: after(Object.keys(scene.colorings), view.color) }),
    l: () => player.choose({ layout: after(Object.keys(scene.layouts), view.layout) }),
    n: () => player.choose({ camera: "follow", track: (view.track + 1) % scene.tracks.length }),
    s: () => player.choose({ signals: !view.signals }),
    t: () => player.choose({ theme: after(Object.keys(THEMES), view.theme) }),
    r: () => player.choose({ camera: view.camera }),
    ...Object.fromEntries(CAMERAS.map((camera, index) => [index + 1, () => player.choose({ camera })])),
  };
}

// The keys say where the camera goes, which is against the way that a hand would drag the scene.
function viewKeys({ rig, charts }, shift) {
  const move = (right, up) => () => {
    if (shift) rig.slide(-right * KEY_PIXELS, up * KEY_PIXELS);
    else rig.turn(-right * KEY_PIXELS, up * KEY_PIXELS);
  };
  const [closer, farther] = [0.8, 1.25].map((factor) => () => rig.dolly(factor));
  return {
    ...{ a: move(-1, 0), d: move(1, 0), w: move(0, 1), x: move(0, -1) },
    ...{ "+": closer, "=": closer, "-": farther, _: farther },
    z: () => charts.zoom(shift ? 2 : 0.5),
    0: () => charts.showWhole(),
  };
}
