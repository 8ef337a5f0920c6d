// Whatever comes from a profile or a device is set as text, never as markup.

export const element = (id) => document.getElementById(id);

export function create(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// Text that has not changed is left alone, so that it can be selected and is not announced again.
export function setText(target, text) {
  const node = typeof target === "string" ? element(target) : target;
  if (node.textContent !== text) {
    node.textContent = text;
  }
}

/** Each item has a `text`, and may have a `note` and a `tone`. */
export function setList(id, items) {
  const nodes = items.map(({ text, note, tone }) => {
    const item = create("li", {}, text, ...(note ? [create("small", {}, note)] : []));
    Object.assign(item.dataset, tone && { tone });
    return item;
  });
  const shown = [...element(id).children];
  if (shown.length !== nodes.length || nodes.some((node, index) => !node.isEqualNode(shown[index]))) {
    element(id).replaceChildren(...nodes);
  }
}
