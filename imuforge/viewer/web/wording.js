// Times and numbers, as wording.py prints them.
const TIME_STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];

// Rounded twice, to lose the sign of -0.0.
const fixed = (value, digits) => Number(value.toFixed(digits)).toFixed(digits);

// The decimals that tell multiples of `step` apart.
const digitsOf = (step) => clamp(Math.ceil(-Math.log10(step) - 1e-6), 0, 12);

// The smallest of 1, 2 and 5 times a power of ten that is at least `least`.
function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= least * 0.999);
}

function timeStep(least) {
  if (least < 1) return roundStep(least);
  return TIME_STEPS_S.find((step) => step >= least) ?? 86400 * roundStep(least / 86400);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

// Seconds, or minutes and hours too, on a clock that runs to `end`.
function timeText(time, end, digits = 2) {
  if (Math.abs(end) < 60) return `${fixed(time, digits)} s`;
  const whole = Number(Math.abs(time).toFixed(digits));
  const minutes = Math.floor(whole / 60);
  const larger = Math.abs(end) < 3600 ? minutes : `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
  const seconds = (whole % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  return `${time < 0 && whole ? "-" : ""}${larger}:${seconds}`;
}

function lengthText(metres) {
  const [size, unit] = [[1000, "km"], [1, "m"], [0.01, "cm"], [0, "mm"]].find(([least]) => metres >= least * 0.999);
  return `${Number((metres / (size || 0.001)).toPrecision(3))} ${unit}`;
}
