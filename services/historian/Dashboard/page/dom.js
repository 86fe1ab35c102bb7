// Every element is made here. Text is only ever appended as text, so nothing from the fleet can become markup.

export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child) => child != null));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

export function coloured(element, colour) {
  element.style.color = colour;
  return element;
}

/** Leaves unchanged text alone, which keeps a selection and spares a screen reader the repetition. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Shows an element while there is something to say. */
export function showMessage(element, text) {
  element.hidden = !text;
  setText(element, text ?? '');
}

/** Keeps the children that are there when the new ones are the same. */
export function setChildren(element, children) {
  const same = children.length === element.children.length && children.every((child, i) => child.isEqualNode(element.children[i]));
  if (!same) element.replaceChildren(...children);
}
