// Elements and figures. Text from the server only ever becomes a text node.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const timeOfDay = time => new Date(time).toISOString().slice(11, 19);
const figure = value => (value == null ? '–' : value.toPrecision(Math.abs(value) >= 1000 ? 6 : 3).replace(/^-/, '−'));
const percent = (ratio, decimals = 2) => (ratio == null ? '–' : `${(100 * ratio).toFixed(decimals).replace(/^-/, '−')}%`);
const some = names => `${names.slice(0, 8).join(', ')}${names.length > 8 ? ` and ${names.length - 8} more` : ''}`;
const $ = selector => document.querySelector(selector);
const cell = (content, kind = '') => html('td', { class: kind }, content);
const badge = (level, text) => html('span', { class: `badge ${level}` }, text);
const heading = (...titles) =>
  html('tr', {}, ...titles.map(title => html('th', { class: title[0] === '#' ? 'number' : '' }, title.replace('#', ''))));

// Two ratios with as many decimals as it takes for them not to read the same.
function percentsApart(ratio, limit) {
  const decimals = [2, 3, 4, 5, 6].find(count => percent(ratio, count) !== percent(limit, count)) ?? 2;
  return [percent(ratio, decimals), percent(limit, decimals)];
}

// Leaves equal content in place, and any that holds a pressed button, so that a redraw does not swallow a click or a selection.
function put(parent, ...children) {
  if (parent.querySelector('button:active, a:active')) return;
  const next = parent.cloneNode();
  next.append(...children);
  if (!next.isEqualNode(parent)) replaceKeepingFocus(parent, [...next.childNodes]);
}

// The focus goes back to the element with the same data-key. If that has gone, it goes to what held it, and never to another
// button, which a second key press would then set off.
function replaceKeepingFocus(parent, children) {
  const [focused, keys] = [document.activeElement, []];
  const hadFocus = parent.contains(focused) && focused !== parent;
  for (let node = focused; hadFocus && node !== parent; node = node.parentElement) keys.push(node.dataset.key);
  parent.replaceChildren(...children);
  if (!hadFocus) return;
  const successors = keys.filter(Boolean).map(key => parent.querySelector(`[data-key="${CSS.escape(key)}"]:not(:disabled)`));
  (focused.isConnected ? focused : successors.find(Boolean) ?? parent.closest('[tabindex]'))?.focus({ preventScroll: true });
}

// The date is left out for today.
function stamp(time) {
  const day = moment => new Date(moment).toISOString().slice(0, 10);
  return day(time) === day(serverNow()) ? timeOfDay(time) : `${day(time)} ${timeOfDay(time)}`;
}
