// Text from a payload only ever becomes a text node.
function element(tag, name, ...children) {
  const made = document.createElement(tag);
  if (name) made.className = `ifp-${name}`;
  made.append(...children);
  return made;
}

function button(name, label, onclick, ...children) {
  const made = Object.assign(element("button", name, ...children), { type: "button", onclick });
  return label ? Object.assign(labelled(made, label), { title: label }) : made;
}

function labelled(part, label, role) {
  part.setAttribute("aria-label", label);
  if (role) part.setAttribute("role", role);
  return part;
}

function swatch(name, background) {
  const made = element("i", name);
  made.style.background = background;
  return made;
}

function setText(part, text) {
  if (part.textContent !== text) part.textContent = text;
}
