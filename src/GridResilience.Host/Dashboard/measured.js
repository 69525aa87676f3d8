// What the mode meter measures, against what the model has verified.
const interval = mode => `${percent(mode.dampingLow).slice(0, -1)} to ${percent(mode.dampingHigh)}`;

function measuredRows({ latest }) {
  if (!latest?.modes.length) return [];
  const shape = mode => [true, false].map(side => mode.shape
    .filter(part => part.amplitude >= 0.3 && (Math.abs(part.phaseDegrees) <= 90) === side)
    .map(part => (part.bus == null ? part.channel : `bus ${part.bus}`)).join(', ')).filter(Boolean).join(' against ');
  return [heading('#Mode', '#Damping', '#95% interval', 'Shape'), ...latest.modes.slice(0, 6).map(mode => html('tr', {},
    cell(`${mode.hz.toFixed(2)} Hz`, 'number'), cell(percent(mode.damping), 'number'), cell(interval(mode), 'number'),
    cell(shape(mode), 'text')))];
}

function measuredNotes({ latest, receiving, streamTrouble }) {
  const stream = streamTrouble ?? (receiving ? '' : 'The streams have not given data yet.');
  if (!latest) return `${stream} The first estimate needs a ringdown, or two minutes of data.`;
  const data = latest.method === 'ringdown' ? 'a ringdown' : `${duration(latest.seconds)} of ambient data`;
  const model = latest.verifiedDamping == null ? '' : `The model's least damping over that time is `
    + `${percent(latest.verifiedDamping)}, and ${percent(latest.fallbackDamping)} for the fallback.`;
  return [stream, `Measured at ${stamp(latest.at)} from ${data}, with the links ${latest.linksOn ? 'on' : 'off'}.`,
    latest.undecided ?? '', model, ...latest.forced.map(one => `Forced: ${one.hz.toFixed(2)} Hz.`)].join(' ');
}

// The least damped mode of each estimate as a dot on its interval, with the model's figures as lines.
function measuredPlot(estimates, width) {
  const points = estimates.filter(one => one.modes.length).reverse()
    .map(one => ({ ...one, ...one.modes[0], time: Date.parse(one.at) }));
  if (points.length === 0) return 'No mode has been measured yet.';
  const values = points.flatMap(one => [one.dampingLow, one.dampingHigh, one.verifiedDamping, one.fallbackDamping])
    .filter(value => value != null).map(value => 100 * value);
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values) * 1.1 || 1];
  const [first, last] = [points[0].time, points.at(-1).time];
  const x = time => 44 + (last > first ? (time - first) / (last - first) : 1) * (width - 54);
  const y = value => 132 - (value - low) / (high - low) * 124;
  const figures = (kind, name) => line(kind, points.filter(one => one[name] != null)
    .flatMap(one => (last > first ? [x(one.time)] : [36, width]).map(at => [at, y(100 * one[name])])));
  const mark = (at, middle, top, bottom, linksOn) => [line('band', [[at, top], [at, bottom]]),
    svg('circle', { class: linksOn ? 'on' : 'off', cx: at, cy: middle, r: 2.5 })];
  const label = (at, row, text) => svg('text', { x: at, y: row + 4 }, text);
  return svg('svg', { width, height: 184, role: 'img', 'aria-label': 'Measured and verified damping over time' },
    ...rules(low, high, y, width),
    ...points.flatMap(one =>
      mark(x(one.time), y(100 * one.damping), y(100 * one.dampingHigh), y(100 * one.dampingLow), one.linksOn)),
    figures('controlled', 'verifiedDamping'), figures('target', 'fallbackDamping'), ...timeLabels(first, last, width),
    ...mark(41, 160, 154, 166, true), label(50, 160, 'measured, links on'),
    ...mark(176, 160, 154, 166, false), label(185, 160, 'links off'),
    line('controlled', [[36, 176], [54, 176]]), label(58, 176, 'verified'),
    line('target', [[126, 176], [144, 176]]), label(148, 176, 'verified for the fallback'));
}

function drawMeasured(grid, panel, part) {
  panel.querySelector('.measured').hidden = !grid.meter;
  if (!grid.meter) return;
  part('.measured-plot', measuredPlot(grid.estimates ?? [], plotWidth(panel.querySelector('.measured-plot'))));
  part('.measured-modes', ...measuredRows(grid.meter));
  part('.measured-notes', measuredNotes(grid.meter));
}

// An operator's own hold has its button already, which lifts both.
const standDownButtons = ({ name, meter, hold }) => (meter?.standDown && !hold
  ? [button('Release', `/grids/${name}/release`, { question: `Let the links of ${name} come on again?` })]
  : []);
