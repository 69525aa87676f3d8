// Elements and plots. Text from the server only ever becomes a text node.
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

// A page that is hidden or being resized may have no width.
const plotWidth = parent => Math.max(parent.clientWidth, 200);

// A step of 1, 2 or 5 times a power of ten that divides the span into at most `most` parts.
function roundStep(span, most) {
  const power = 10 ** Math.floor(Math.log10(span / most));
  return [1, 2, 5, 10].map(factor => factor * power).find(step => span / step <= most);
}

function ticks(from, to, step) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => +((first + i) * step).toPrecision(12));
}

function timelinePlot(intervals, now, spanMs, width) {
  const [left, from] = [24, now - spanMs / 6];
  const x = time => left + Math.min(Math.max((time - from) / spanMs, 0), 1) * (width - left);
  const bars = intervals.filter(one => one.end > from && one.start < from + spanMs).map(one =>
    svg('rect',
      { class: one.gain, x: x(one.start), width: x(one.end) - x(one.start), y: one.gain === 'k2' ? 2 : 18, height: 14 }));
  const step = roundStep(spanMs / 1000, width / 90);
  const labels = ticks(-spanMs / 7000, spanMs / 1250, step).map(seconds => svg(
    'text', { x: x(now + 1000 * seconds), y: 46, 'text-anchor': 'middle' },
    seconds ? `${seconds > 0 ? '+' : '−'}${Math.abs(seconds)} s` : 'now'));
  return svg('svg', { width, height: 50, role: 'img', 'aria-label': 'Which gain is on around the present' },
    svg('text', { x: 0, y: 13 }, 'K2'), svg('text', { x: 0, y: 29 }, 'K1'), ...bars, ...labels,
    svg('line', { class: 'cursor', x1: x(now), x2: x(now), y1: 0, y2: 35 }));
}

// The design in force as a line, with a cross where it was insecure and a ring where a new one was published.
function historyPlot(runs, width) {
  const points = runs.filter(run => run.outcome).reverse().map(({ receivedAt, outcome }) => ({
    time: Date.parse(receivedAt),
    rate: -(outcome.verified ?? outcome.designed)?.switched,
    insecure: outcome.verified?.secure === false,
    published: outcome.published ? -outcome.designed.switched : null,
  })).filter(point => Number.isFinite(point.rate));
  if (points.length === 0) return 'No run has reached a verdict yet.';
  const rates = points.flatMap(point => [point.rate, point.published ?? point.rate]);
  const [low, high] = [Math.min(0, ...rates), Math.max(...rates) * 1.1 || 1];
  const [first, last] = [points[0].time, points.at(-1).time];
  const x = time => 44 + (last > first ? (time - first) / (last - first) : 1) * (width - 54);
  const y = rate => 132 - (rate - low) / (high - low) * 124;
  const rules = ticks(low, high, roundStep(high - low, 5)).flatMap(rate => [
    svg('line', { class: 'rule', x1: 36, x2: width, y1: y(rate), y2: y(rate) }),
    svg('text', { x: 32, y: y(rate) + 4, 'text-anchor': 'end' }, String(rate).replace('-', '−'))]);
  const path = points.flatMap(point => [point.rate, point.published ?? point.rate].map(rate => `${x(point.time)},${y(rate)}`));
  return svg('svg', { width, height: 168, role: 'img', 'aria-label': 'Decay rate over time' }, ...rules,
    svg('polyline', { points: path.join(' '), fill: 'none', stroke: 'var(--k2)', 'stroke-width': 1.5 }),
    ...points.filter(point => point.published !== null).map(point => ring(x(point.time), y(point.published))),
    ...points.filter(point => point.insecure).map(point => cross(x(point.time), y(point.rate))),
    svg('text', { x: 36, y: 147 }, stamp(first)), svg('text', { x: width, y: 147, 'text-anchor': 'end' }, `${stamp(last)} UTC`),
    ring(41, 160), svg('text', { x: 50, y: 164 }, 'new design'),
    cross(135, 160), svg('text', { x: 144, y: 164 }, 'found insecure'));
}

const ring = (cx, cy) => svg('circle', { cx, cy, r: 4, fill: '#fff', stroke: 'var(--k2)', 'stroke-width': 2 });
const cross = (x, y) => svg('path', { d: `M${x - 4} ${y - 4}l8 8m0-8l-8 8`, stroke: 'var(--bad)', 'stroke-width': 2.5 });

// The date is left out for today.
function stamp(time) {
  const day = moment => new Date(moment).toISOString().slice(0, 10);
  return day(time) === day(serverNow()) ? timeOfDay(time) : `${day(time)} ${timeOfDay(time)}`;
}
