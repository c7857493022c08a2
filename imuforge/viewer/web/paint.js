// Colours are [r, g, b] from 0 to 255. Everything is drawn on 2D canvases, of which a page may have any number.
const INK = [30, 36, 48];
const WHITE = [255, 255, 255];

const css = (color, alpha = 1) => `rgba(${color[0] | 0},${color[1] | 0},${color[2] | 0},${alpha})`;

// A colour, with white mixed in if it would be lost on the theme's paper.
function legible(theme, color) {
  const luma = Math.min(dot(color, [0.3, 0.59, 0.11]) / 255, theme.least_luma);
  return blend(color, WHITE, (theme.least_luma - luma) / (1 - luma));
}

// A canvas's context, sized to its box and scaled to CSS pixels. It carries the theme to whatever draws on it.
function contextOf(canvas, theme) {
  const ratio = Math.min(window.devicePixelRatio || 1, 2);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * ratio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return Object.assign(context, { theme, lineCap: "round", lineJoin: "round", font: "11px system-ui, sans-serif" });
}

// Text about the height `y`. A `halo` of paper keeps it readable over lines.
function write(context, text, x, y, color, textAlign, halo = false) {
  const styles = { fillStyle: css(color), strokeStyle: css(context.theme.paper), lineWidth: 3 };
  Object.assign(context, { textAlign, textBaseline: "middle", ...styles });
  if (halo) context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

function trace(context, points) {
  context.beginPath();
  for (const point of points) context.lineTo(point[0], point[1]);
}

function strokeLine(context, points, style, width) {
  trace(context, points);
  Object.assign(context, { strokeStyle: style, lineWidth: width }).stroke();
}

function withStops(gradient, stops) {
  for (const [at, color] of stops) gradient.addColorStop(clamp(at, 0, 1), color);
  return gradient;
}
