// Changes only what differs, so that focus, scroll position and opened sections outlive an update.

export function morph(current, wanted) {
  const wantedIds = new Set([...wanted.children].map((child) => child.id));
  for (const child of [...current.children]) {
    if (child.id && !wantedIds.has(child.id)) child.remove();
  }
  let next = current.firstChild;
  for (const node of [...wanted.childNodes]) {
    const match = findMatch(node, next);
    if (!match) {
      current.insertBefore(node, next);
      continue;
    }
    // Moving an element would take its focus away, so the ones it overtakes go instead.
    while (next !== match) next = remove(next);
    next = match.nextSibling;
    update(match, node);
  }
  while (next) next = remove(next);
}

/** A node with an id is looked for among the later siblings; any other matches only in place. */
function findMatch(node, from) {
  for (let candidate = from; candidate; candidate = candidate.nextSibling) {
    if (candidate.nodeName === node.nodeName && candidate.id === node.id) return candidate;
    const isSpace = candidate.nodeType === Node.TEXT_NODE && node.nodeType === Node.ELEMENT_NODE;
    if (!node.id && !isSpace) break;
  }
  return null;
}

function remove(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function update(current, wanted) {
  if (current.isEqualNode(wanted)) return;
  if (current.nodeType !== Node.ELEMENT_NODE) {
    current.nodeValue = wanted.nodeValue;
    return;
  }
  for (const { name } of [...current.attributes]) {
    if (name !== "open" && !wanted.hasAttribute(name)) current.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (current.getAttribute(name) !== value) current.setAttribute(name, value);
  }
  morph(current, wanted);
}
