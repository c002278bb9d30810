// Builds and updates elements. Text goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Writing the same text again would drop the reader's selection.
export function put(element, text, className) {
  text = String(text ?? "");
  if (element.textContent !== text) element.textContent = text;
  if (className !== undefined && element.className !== className) element.className = className;
}

// One child for each item. A child that stays is kept, and with it focus, selection and scroll.
export function reconcile(parent, items, key, create, update) {
  const wanted = new Map(items.map((item, index) => [String(key(item, index)), item]));
  const kept = new Map();
  const focused = [...parent.children].find((child) => child.contains(document.activeElement));
  const position = [...parent.children].indexOf(focused);
  for (const child of [...parent.children]) {
    if (wanted.has(child.dataset.key)) kept.set(child.dataset.key, child);
    else child.remove();
  }
  let next = parent.firstElementChild;
  for (const [name, item] of wanted) {
    const child = kept.get(name) ?? create(item);
    child.dataset.key = name;
    update(child, item);
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
  if (focused && !focused.contains(document.activeElement)) {
    const nearest = parent.children[Math.min(position, parent.children.length - 1)];
    (focused.isConnected ? focused : nearest)?.focus({ preventScroll: true });
  }
}
