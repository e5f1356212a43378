// Small helpers. Everything that comes from outside enters the page as text, through these.

export const $ = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const percent = (share) => `${Math.round(100 * share)} %`;

// These two write only changes, which spares the layout and screen readers.
export function say(id, words) {
  if ($(id).textContent !== words) $(id).textContent = words;
}

export function set(node, attribute, value) {
  if (node.getAttribute(attribute) !== value) node.setAttribute(attribute, value);
}

export function element(tag, words) {
  return Object.assign(document.createElement(tag), { textContent: words });
}

export function shape(parent, tag, attributes = {}, words = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = words;
  return parent.appendChild(node);
}

export function bar(name, share) {
  $(`bar-${name}`).value = share ?? 0;
  say(`share-${name}`, share == null ? "–" : percent(share));
}

export function sentence(words) {
  return words ? words[0].toUpperCase() + words.slice(1).replaceAll("`", "") : "";
}

let toastTimer;
export function toast(words) {
  say("toast", words);
  $("toast").hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), 8000);
}
