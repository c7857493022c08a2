"use strict";
// The other half of gallery.py. Only one page of windows is in the document at a time, so any number stays quick.
document.addEventListener("DOMContentLoaded", () => {
  const report = JSON.parse(document.getElementById("findings").textContent);
  const [list, numbers] = ["windows", "numbers"].map((id) => document.getElementById(id));
  const form = document.querySelector(".controls");
  const menus = ["order", "label", "kind"].map((name) => form.elements[name]);
  const asked = form.elements.window;
  const PLOT = { width: 400, height: 64, left: 34 };
  const LABEL_CHECKS = { mismatch: "does not match", doubtful: "is in doubt", match: "matches", "": "not checked" };
  let chosen = [];
  let first = 0;

  // Text is only ever appended as text.
  function filled(made, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children.filter(Boolean));
    return made;
  }
  const html = (name, kind, ...children) => filled(document.createElement(name), kind ? { class: kind } : {}, children);
  const svg = (name, attributes, ...children) =>
    filled(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
  const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

  function memberOf(bits) {
    if (bits === undefined) return () => true;
    const bytes = atob(bits);
    return (index) => (bytes.charCodeAt(index >> 3) >> (index & 7)) & 1;
  }

  function plot({ title, low, high, levels }, peers) {
    const alike = peers.filter((peer) => peer.title === title); // one scale, where the units are the same
    const [bottom, top] = [Math.min(...alike.map((peer) => peer.low)), Math.max(...alike.map((peer) => peer.high))];
    const { width, height, left } = PLOT;
    const bytes = atob(levels);
    const length = bytes.length / 3;
    const lines = [..."xyz"].map((axis, row) => {
      const points = Array.from({ length }, (_, at) => {
        const share = (low + (bytes.charCodeAt(row * length + at) / 255) * (high - low) - bottom) / (top - bottom || 1);
        return [left + ((width - left) * at) / (length - 1 || 1), height - 2 - share * (height - 4)];
      });
      return svg("polyline", { class: `axis-${axis}`, points: points.join(" ") });
    });
    const tick = (value, y) => svg("text", { class: "end", x: left - 4, y }, String(Number(value.toPrecision(2))));
    const frame = svg("rect", { class: "frame", x: left, width: width - left, height });
    const about = { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title };
    const legend = html("span", "", title, ...[..."xyz"].map((axis) => html("b", `axis-${axis}`, axis)));
    return html("div", "signal", legend, svg("svg", about, frame, ...lines, tick(top, 9), tick(bottom, height - 1)));
  }

  function figure(caption, exhibit, peers, plays) {
    const made = html("div", "");
    if (plays && exhibit.payload) {
      ImuforgePlayer.mount(made.appendChild(html("div", "player")), exhibit.payload, { compact: true, labels: false });
      made.insertAdjacentHTML("beforeend", exhibit.poses); // numbers and colours alone
    }
    made.append(...exhibit.signals.map((signal) => plot(signal, peers)));
    return html("figure", "", html("figcaption", "", caption), made);
  }

  function findings(index) {
    const [score, label, seen, check, ...reasons] = report.rows[index].map((word) => report.words[word]);
    const facts = [["labelled", label], ["looks like", seen], ["label", label && LABEL_CHECKS[check]]];
    const chip = score >= 0.5 ? html("span", "chip good", "accepted") : html("span", "chip bad", "rejected");
    const objections = html("ul", "", ...reasons.map((reason) => html("li", "", sentence(reason))));
    return html(
      "div",
      "findings",
      html("h3", "", `Window ${index}`),
      html("p", "score", html("strong", "", score), chip),
      html("dl", "", ...facts.flatMap(([name, value]) => (value ? [html("dt", "", name), html("dd", "", value)] : []))),
      reasons.length ? objections : html("p", "quiet", "No check objects."),
    );
  }

  function pair(index) {
    const made = html("article", "pair", findings(index));
    const own = report.exhibits[index];
    const [key, caption] = report.beside[index] ?? [];
    const sides = [["This window", own], [caption, report.exhibits[key]]].filter(([, exhibit]) => own && exhibit);
    const peers = sides.flatMap(([, exhibit]) => exhibit.signals);
    made.append(...sides.map(([title, exhibit]) => figure(title, exhibit, peers, own.payload)));
    if (report.undrawable.includes(index)) made.append(html("p", "quiet", "There is nothing to draw."));
    else if (!own || (report.animated && !own.payload)) {
      const remedy = report.animated ? ` To watch it: imuforge view DATA --window ${index}` : "";
      const note = html("p", "quiet", `Not ${own ? "animated" : "drawn"}, to keep this page small.${remedy}`);
      (own ? made.firstChild : made).append(note);
    }
    made.dataset.window = index;
    return made;
  }

  function describe() {
    if (asked.value !== "") {
      return chosen.length ? `Window ${chosen[0]}` : `There is no such window; they run from 0 to ${asked.max}.`;
    }
    if (!chosen.length) return "No window is like that.";
    const picked = menus.filter((menu) => menu.value).map((menu) => menu.selectedOptions[0].text);
    const words = picked.map((text) => text.replace(/ \([\d,]+\)$/, ""));
    const counts = [first + 1, Math.min(first + report.perPage, chosen.length), chosen.length];
    const [from, to, all] = counts.map((count) => count.toLocaleString("en"));
    return `${from}–${to} of ${all}: ${words.join(", ")}`;
  }

  function show(from) {
    first = from;
    for (const host of list.querySelectorAll(".player")) host.imuforgePlayer.destroy();
    list.replaceChildren(...chosen.slice(first, first + report.perPage).map(pair));
    for (const [earlier, status, later] of [...document.querySelectorAll(".pager")].map((pager) => pager.children)) {
      earlier.disabled = first === 0;
      status.textContent = describe();
      later.disabled = first + report.perPage >= chosen.length;
    }
  }

  function choose() {
    const [order, label, kind] = menus.map((menu) => menu.value);
    const tests = [memberOf(report.labels[label]), memberOf(report.kinds[kind])];
    if (asked.value !== "") chosen = [Number(asked.value)].filter((index) => index in report.rows);
    else chosen = (report.orders[order] ?? [...report.rows.keys()]).filter((index) => tests.every((is) => is(index)));
    numbers.textContent = chosen.join(", ");
    show(0);
  }

  function turn(pages) {
    show(first + pages * report.perPage);
    if (form.getBoundingClientRect().top < 0) form.scrollIntoView();
  }

  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", (event) => {
    if (event.target !== asked) asked.value = "";
    choose();
  });
  for (const button of document.querySelectorAll(".pager button")) {
    button.addEventListener("click", () => turn(button.matches(".later") ? 1 : -1));
  }
  choose();
});
