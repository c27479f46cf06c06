export const $ = (id) => document.getElementById(id);

// Children are nodes or plain text, so nothing from a user's file is ever read as markup.
export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Someone using the keyboard keeps their place when the controls are rebuilt.
export function refill(parent, children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...children);
  [...parent.querySelectorAll("[data-key]")].find((node) => node.dataset.key === focused)?.focus();
}

export function keyed(node, key) {
  node.dataset.key = key;
  return node;
}
