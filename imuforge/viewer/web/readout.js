// A row for each track: its name, which is also the button to follow it, where it is and what it does.
class Readout {
  constructor(player) {
    this.scene = player.scene;
    this.rows = this.scene.tracks.map((track, index) => {
      const [mark, doing] = [element("i", track.is_truth ? "dash" : "dot"), element("i", "dash")];
      const names = [element("span", "short", track.short_label), element("span", "brief", track.brief_label)];
      const name = choice(player, { camera: "follow", track: index }, mark, ...names);
      name.title = `Follow ${track.label}`;
      const [place, caption] = [[0, 1, 2].map(() => element("span", "place")), element("span", "")];
      const cells = [name, ...place, element("span", "doing", doing, caption)];
      return { track, mark, place, doing, caption, root: element("div", "track", ...cells) };
    });
    this.root = labelled(element("div", "readout", ...this.rows.map((row) => row.root)), "Tracks", "group");
    this.root.classList.toggle("ifp-lone", this.rows.length < 2);
  }

  // The state stands beside the activity only while it colours the trails.
  draw(theme, now, color) {
    const { scene } = this;
    for (const { track, mark, place, doing, caption } of this.rows) {
      const body = scene.bodies[track.lead];
      const absence = absenceOf(scene, body, now);
      const [pos, labels] = [sampleAt(scene.time, body.pos, now), absence ? [] : labelsOf(scene, body, now)];
      if (color !== "state") labels.splice(1);
      pos.forEach((value, axis) => {
        setText(place[axis], absence ? "" : `${"xyz"[axis]} ${fixed(value, scene.digits)}${axis === 2 ? " m" : ""}`);
      });
      setText(caption, absence || [...new Set(labels.map(([label]) => label))].join(" · "));
      mark.style.background = css(legible(theme, body.color));
      doing.hidden = !labels.length;
      if (labels.length) doing.style.background = css(labels[0][1]);
    }
  }
}

// The activity and the state, each as [label, colour].
function labelsOf(scene, body, now) {
  return scene.captions.flatMap(({ levels, labels, palette }) => {
    const level = levels[body.index]?.[rowAt(scene.time, now)];
    return labels[level] ? [[labels[level], palette[level]]] : [];
  });
}

// Why a body has no pose now, or "" if it has one.
function absenceOf(scene, { gaps, endsEarly }, now) {
  const row = rowAt(scene.time, now);
  if (endsEarly && row >= gaps.at(-2)) return "ended";
  if (!inGap(gaps, row)) return "";
  return gaps[0] === 0 && row < gaps[1] ? "not started" : "no data";
}
