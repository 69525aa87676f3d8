// A grid's one line, by which all grids fit on a screen.
const gainName = gain => (gain?.startsWith('k') ? gain.toUpperCase() : gain ?? '–');
const decayOf = verdict => verdict.switchedWithInertia ?? verdict.switched;
const modelOf = grid => (grid.kind === 'damping' ? 'full machine model' : 'first-order model');

function stateOf({ state, fallback, verdict, unstable }) {
  if (unstable) return ['high', 'unstable'];
  if (state === 'none') return ['low', 'no design'];
  if (state === 'stale') return [fallback ? 'high' : 'medium', 'stale'];
  if (state === 'secure') {
    const share = verdict.total ? verdict.passed / verdict.total : +verdict.complete;
    return share === 1 ? ['normal', 'secure'] : [share < 0.9 ? 'medium' : 'low', 'secure in part'];
  }
  const words = {
    hold: 'held', insecure: 'insecure', foreign: 'foreign data', model: 'models lost', duplicate: 'not followed',
    measured: 'measured low', pmu: 'no PMU data',
  };
  if (!fallback.cause) return ['low', 'links due on'];
  return [['hold', 'restart'].includes(fallback.cause) ? 'low' : 'high', words[fallback.cause] ?? 'unverified'];
}

// The state counts before the alarms, of which the gravest counts.
const severity = grid =>
  4 * Math.max(ranks[stateOf(grid)[0]], ...grid.alarms.map(alarm => ranks[alarm.priority])) + ranks[stateOf(grid)[0]];

// Of grids that are equally grave, the least damped comes first. Angle grids have only a decay rate, and follow.
function worstFirst(a, b) {
  const damping = ({ verdict }) => verdict?.damping?.switched.ratio ?? Infinity;
  const decay = ({ verdict }) => -(verdict && decayOf(verdict));
  return severity(b) - severity(a) || damping(a) - damping(b) || decay(a) - decay(b);
}

function headline({ verdict, design, meter }) {
  const unused = design?.fallback ? ', if switching' : '';
  if (verdict?.damping) {
    const { switched, target, meetsTarget } = verdict.damping;
    const [value, limit] = percentsApart(switched.ratio, target);
    const [measured] = meter?.receiving && meter.latest?.modes || [];
    return [meetsTarget ? html('b', {}, value) : badge('medium', value),
      html('small', {}, ` target ${limit}${unused}${measured ? `; measured now ${percent(measured.damping, 1)}` : ''}`)];
  }
  if (verdict?.switched == null) return ['–'];
  const model = verdict.switchedWithInertia == null ? 'no inertia' : 'with inertia';
  return [html('b', {}, `${figure(-decayOf(verdict))}/s`), html('small', {}, ` ${model}${unused}`)];
}

function coverage(grid) {
  const { verdict } = grid;
  if (!verdict) return ['–'];
  const counted = verdict.total ? `${verdict.passed} of ${verdict.total} contingencies` : `${verdict.checked} contingencies`;
  return [verdict.secure ? counted : 'fails', html('small', {}, ` ${modelOf(grid)}`)];
}

function drawLine(grid, part) {
  const counts = ['high', 'medium', 'low']
    .map(priority => [priority, grid.alarms.filter(alarm => alarm.priority === priority).length]).filter(([, count]) => count);
  part('h2', grid.name);
  part('.state', badge(...stateOf(grid)));
  part('.figure', ...headline(grid));
  part('.coverage', ...coverage(grid));
  part('.flags', ...counts.flatMap(([priority, count]) => [badge(priority, `${count} ${priority}`), ' ']),
    ...(grid.proposal ? [badge('low', 'to approve')] : []));
}
