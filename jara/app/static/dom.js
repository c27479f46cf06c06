// Building the page. Children are nodes or plain text, so nothing from a user's file is ever read as markup.
export const $ = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child != null && child !== false);

// `kind` is a tag with any classes, such as "p.muted". A property with a dash in its name is set as an attribute.
export function element(kind, properties = {}, ...children) {
  const [tag, ...classes] = kind.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) node.setAttribute(name, value);
    else if (name === "style") Object.assign(node.style, value);
    else node[name] = value;
  }
  node.append(...present(children));
  return node;
}

export function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...present(children));
  return node;
}

export const button = (words, onclick, kind = "button") => element(kind, { type: "button", onclick, "data-key": words }, words);

// Someone using the keyboard keeps their place, if the control has a data-key, and what was unfolded stays so.
export function refill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  const unfolded = [...parent.querySelectorAll("details")].map((each) => each.open);
  parent.replaceChildren(...present(children));
  parent.querySelectorAll("details").forEach((each, position) => (each.open = unfolded[position]));
  [...parent.querySelectorAll("[data-key]")].find((node) => node.dataset.key === focused)?.focus();
}

// A row is a list of cells, of which the first names it. A wide table scrolls within the page.
export function table(label, headings, rows) {
  const line = ([name, ...cells]) =>
    element("tr", {}, element("th", { scope: "row" }, name), cells.map((cell) => element("td", {}, cell)));
  const head = element("tr", {}, headings.map((heading) => element("th", { scope: "col" }, heading)));
  const whole = element("table.listing", {}, element("thead", {}, head), element("tbody", {}, rows.map(line)));
  return element("div.scrolls", { tabIndex: 0, role: "group", "aria-label": label }, whole);
}

export const download = (href, name) => element("a", { href, download: name }).click();
