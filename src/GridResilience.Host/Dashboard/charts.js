// The schedule's timeline, the design's history, and what plots share.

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
  const [left, from] = [34, now - spanMs / 6];
  const x = time => left + Math.min(Math.max((time - from) / spanMs, 0), 1) * (width - left);
  const bars = intervals.filter(one => one.end > from && one.start < from + spanMs).map(one =>
    svg('rect',
      { class: one.gain, x: x(one.start), width: x(one.end) - x(one.start), y: one.gain === 'k2' ? 2 : 18, height: 14 }));
  const lower = gainName(intervals.find(one => one.start <= now && now < one.end && one.gain !== 'k2')?.gain ?? 'k1');
  const step = roundStep(spanMs / 1000, width / 90);
  const labels = ticks(-spanMs / 7000, spanMs / 1250, step).map(seconds => svg(
    'text', { x: x(now + 1000 * seconds), y: 46, 'text-anchor': 'middle' },
    seconds ? `${seconds > 0 ? '+' : '−'}${Math.abs(seconds)} s` : 'now'));
  return svg('svg', { width, height: 50, role: 'img', 'aria-label': 'Which gain is on around the present' },
    svg('text', { x: 0, y: 13 }, 'K2'), svg('text', { x: 0, y: 29 }, lower), ...bars, ...labels,
    svg('line', { class: 'cursor', x1: x(now), x2: x(now), y1: 0, y2: 35 }));
}

// The design in force as a line, with a cross where it was insecure and a ring where a new one was published. A damping grid
// has its target, and the least damping with no control, beside that.
function historyPlot(runs, target, width) {
  const merit = figures =>
    (figures?.damping == null ? -(figures?.switchedWithInertia ?? figures?.switched ?? NaN) : 100 * figures.damping);
  const points = runs.filter(run => run.outcome).reverse().map(({ takenAt, outcome }) => ({
    time: Date.parse(takenAt),
    value: merit(outcome.verified ?? outcome.designed),
    open: 100 * (outcome.verified ?? outcome.designed)?.openDamping,
    insecure: outcome.verified?.secure === false,
    published: outcome.published ? merit(outcome.designed) : null,
  })).filter(point => Number.isFinite(point.value));
  if (points.length === 0) return 'No run has reached a verdict yet.';
  const values = points.flatMap(point => [point.value, point.published, point.open, 100 * target]).filter(Number.isFinite);
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values) * 1.1 || 1];
  const [first, last] = [points[0].time, points.at(-1).time];
  const x = time => 44 + (last > first ? (time - first) / (last - first) : 1) * (width - 54);
  const y = value => 132 - (value - low) / (high - low) * 124;
  // A single snapshot is drawn across the plot.
  const series = (kind, pick) => line(kind, points.flatMap(point =>
    pick(point).flatMap(value => (last > first ? [x(point.time)] : [36, width]).map(at => [at, y(value)]))));
  const key = (kind, at, text) => [line(kind, [[at, 176], [at + 18, 176]]), svg('text', { x: at + 22, y: 180 }, text)];
  const damping = target == null ? [] : [
    series('open', point => [point.open]), line('target', [[36, y(100 * target)], [width, y(100 * target)]]),
    ...key('controlled', 36, 'schedule'), ...key('open', 126, 'no control'), ...key('target', 222, 'target')];
  return svg('svg', { width, height: target == null ? 168 : 184, role: 'img', 'aria-label': 'The design over time' },
    ...rules(low, high, y, width), ...damping, series('controlled', point => [point.value, point.published ?? point.value]),
    ...points.filter(point => point.published !== null).map(point => ring(x(point.time), y(point.published))),
    ...points.filter(point => point.insecure).map(point => cross(x(point.time), y(point.value))),
    ...timeLabels(first, last, width),
    ring(41, 160), svg('text', { x: 50, y: 164 }, 'new design'),
    cross(135, 160), svg('text', { x: 144, y: 164 }, 'found insecure'));
}

const rules = (low, high, y, width) => ticks(low, high, roundStep(high - low, 5)).flatMap(value => [
  svg('line', { class: 'rule', x1: 36, x2: width, y1: y(value), y2: y(value) }),
  svg('text', { x: 32, y: y(value) + 4, 'text-anchor': 'end' }, String(value).replace('-', '−'))]);
const timeLabels = (first, last, width) =>
  [svg('text', { x: 36, y: 147 }, stamp(first)), svg('text', { x: width, y: 147, 'text-anchor': 'end' }, `${stamp(last)} UTC`)];
const line = (kind, corners) => svg('polyline', { class: kind, points: corners.join(' ') });
const ring = (cx, cy) => svg('circle', { cx, cy, r: 4, fill: '#fff', stroke: 'var(--ink)', 'stroke-width': 2 });
const cross = (x, y) => svg('path', { d: `M${x - 4} ${y - 4}l8 8m0-8l-8 8`, stroke: 'var(--high)', 'stroke-width': 2.5 });
