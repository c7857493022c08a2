// The mouse, fingers and the wheel over a canvas, as `press(at)`, `drag(at, dx, dy)`, `pan(dx, dy)`,
// `zoom(factor, at)` and `reset()`. `at` is [x, y] in the canvas.
function watchGestures(player, canvas, { press, drag, pan, zoom, reset }) {
  const held = new Map();
  let isLone = true; // no second finger has come down since the first
  const placeOf = (event) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const isPanning = (event) => event.shiftKey || event.buttons > 1;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    held.set(event.pointerId, placeOf(event));
    isLone = held.size === 1;
    if (event.pointerType !== "touch" && !isPanning(event)) press?.(placeOf(event)); // a finger may yet be joined
  };
  canvas.onpointercancel = (event) => held.delete(event.pointerId);
  canvas.onpointerup = (event) => {
    if (held.delete(event.pointerId) && isLone && event.pointerType === "touch") press?.(placeOf(event));
  };
  canvas.onpointermove = (event) => {
    if (!held.has(event.pointerId)) return;
    const [from, to] = [held.get(event.pointerId), placeOf(event)];
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    held.set(event.pointerId, to);
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const apart = (point) => Math.max(Math.hypot(point[0] - other[0], point[1] - other[1]), 1);
      pan(dx / 2, dy / 2);
      zoom(apart(from) / apart(to), blend(to, other, 0.5));
    } else if (isPanning(event)) pan(dx, dy);
    else if (isLone) drag(to, dx, dy);
    player.refresh();
  };
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !player.takesWheel) return;
    event.preventDefault();
    const [dx, dy] = [event.deltaX, event.deltaY].map((delta) => clamp(delta * (event.deltaMode ? 30 : 1), -300, 300));
    if (Math.abs(dx) > Math.abs(dy)) pan(-dx, 0);
    else zoom(Math.exp(dy * 0.002), placeOf(event));
    player.refresh();
  };
  canvas.ondblclick = reset;
  canvas.oncontextmenu = (event) => event.preventDefault();
}
