// The page: drawn again from the server's state after each event, with the parts that follow the clock redrawn in between.
const $ = selector => document.querySelector(selector);
const cell = (content, kind = '') => html('td', { class: kind }, content);
const panels = new Map();
let shown = { grids: [] };
let heardAt = null;

function duration(seconds) {
  if (seconds < 120) return `${Math.max(0, Math.floor(seconds))} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

let noticeTimer;
function notify(text) {
  Object.assign($('#notice'), { textContent: text, hidden: false });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => { $('#notice').hidden = true; }, 10000);
}

async function attempt(action) {
  try {
    await action();
  } catch (fault) {
    notify(fault instanceof Refusal ? `Refused: ${fault.message}` : 'The server did not answer.');
  }
}

// Leaves equal content in place, so that a redraw does not swallow a click or a selection.
function put(parent, ...children) {
  const next = parent.cloneNode();
  next.append(...children);
  if (!next.isEqualNode(parent)) parent.replaceChildren(...next.childNodes);
}

function alarmRow(alarm) {
  const button = html('button', { 'data-alarm': alarm.id }, 'Acknowledge');
  button.onclick = () => attempt(() => request(`/alarms/${alarm.id}/acknowledge`, { method: 'POST' }));
  const seen = `Acknowledged${alarm.acknowledgedBy ? ` by ${alarm.acknowledgedBy}` : ''}`;
  const when = stamp(alarm.raisedAt) + (alarm.clearedAt ? ` to ${stamp(alarm.clearedAt)}` : '');
  return html('tr', { class: alarm.status },
    cell(html('span', { class: 'kind' }, alarm.kind)), cell(when), cell(html('b', {}, alarm.grid)),
    cell(alarm.message, 'text'), cell(alarm.acknowledgedAt ? seen : button));
}

function reportLink(id, text) {
  const link = html('a', { href: `${api}/designs/${id}/report`, target: '_blank' }, text);
  // A link cannot carry the key, so the page fetches the report and hands it to the new tab.
  link.onclick = event => {
    if (!storedKey()) return;
    event.preventDefault();
    attempt(async () => open(URL.createObjectURL(await (await request(`/designs/${id}/report`)).blob())));
  };
  return link;
}

function verdictText({ state, verdict, failure }) {
  if (state === 'none') return failure ? `No design. ${failure}` : 'No design yet.';
  if (state === 'stale') return 'The last usable snapshot is too old to say whether the design is still secure.';
  if (state === 'secure') return verdict.summary;
  const k1 = verdict.worstK1;
  const own =
    k1 ? ` K1's own worst abscissa is ${figure(k1.abscissa)}/s${k1.violation ? ', which misses the margin too' : ''}.` : '';
  return `K1 is held on alone. ${verdict.secure ? 'The design has passed again.' : verdict.summary}${own}`;
}

function worstRows(verdict) {
  if (!verdict?.worst.length) return [];
  const head = html('tr', {},
    html('th', {}, 'Contingency'), html('th', {}, 'Gain held on'), html('th', { class: 'number' }, 'Abscissa (1/s)'));
  return [head, ...verdict.worst.slice(0, 6).map(one => html('tr', { class: one.violation ? 'violation' : '' },
    cell(one.contingency + (one.violation ? ' (fails)' : ''), 'text'),
    cell(one.gain.toUpperCase() + (one.withLosses ? ', with losses' : '')),
    cell(figure(one.abscissa), 'number')))];
}

function notes(verdict) {
  if (!verdict) return '';
  const listed = (label, names) =>
    (names.length ? `${label}: ${names.slice(0, 8).join(', ')}${names.length > 8 ? ` and ${names.length - 8} more` : ''}.` : '');
  return [verdict.margin == null ? '' : `The margin asks for ${figure(-verdict.margin)}/s or less, and half of that with losses.`,
    listed('The angles run away after', verdict.runaways),
    verdict.notChecked.length ? `Not checked: ${verdict.notChecked.join('; ')}.` : ''].join(' ');
}

function drawGrid(grid) {
  if (!panels.has(grid.name)) panels.set(grid.name, $('#grid-panel').content.firstElementChild.cloneNode(true));
  const panel = panels.get(grid.name);
  const part = (selector, ...children) => put(panel.querySelector(selector), ...children);
  Object.assign(panel.dataset, { grid: grid.name, state: grid.state });
  part('h2', grid.name);
  part('.state', grid.state);
  part('.verdict', verdictText(grid));
  const unused = grid.design?.fallback ? 'if it were switching' : 'under the schedule';
  part('.decay',
    ...(grid.verdict?.switched == null ? ['–'] : [`${figure(-grid.verdict.switched)}/s`, html('small', {}, unused)]));
  const since =
    grid.pending ? `design ${grid.pending.id} from ${stamp(grid.pending.from)}` : `since ${stamp(grid.design?.from ?? 0)}`;
  part('.design',
    ...(grid.design ? [reportLink(grid.design.id, `Design ${grid.design.id}`), html('small', {}, since)] : ['–']));
  part('.worst', ...worstRows(grid.verdict));
  part('.notes', notes(grid.verdict));
  const warnings = grid.verdict?.warnings ?? [];
  panel.querySelector('.warnings').hidden = warnings.length === 0;
  part('.warnings summary', `Warnings (${warnings.length})`);
  part('.warnings ul', ...warnings.map(warning => html('li', {}, warning)));
  part('.runs', ...grid.runs.slice(0, 4).map(run => html('tr', {},
    cell(stamp(run.receivedAt)), cell(run.status, run.status), cell(run.reason ?? '', 'text'))));
  part('.reports', ...grid.runs.filter(run => run.outcome?.published)
    .map(({ outcome }) => reportLink(outcome.designId, `Design ${outcome.designId}`)));
  return panel;
}

function draw() {
  const { grids, active, past } = shown;
  $('main').hidden = false;
  $('#empty').hidden = grids.length > 0;
  put($('#active-alarms'), ...(active.length ? active.map(alarmRow) : [html('tr', {}, cell('No alarm is active.'))]));
  put($('#past-alarms'), ...past.map(alarmRow));
  put($('#grid-names'), ...grids.map(grid => html('option', { value: grid.name })));
  const wanted = grids.map(drawGrid);
  if (wanted.length !== $('#grids').children.length || wanted.some(panel => !panel.isConnected))
    $('#grids').replaceChildren(...wanted);
  for (const grid of grids) {
    const history = panels.get(grid.name).querySelector('.history');
    history.replaceChildren(historyPlot(grid.runs, plotWidth(history)));
  }
  const raised = active.filter(alarm => alarm.status === 'raised').length;
  document.title = `${raised ? `(${raised}) ` : ''}GridResilience`;
  tick();
}

function drawPresent(grid, now) {
  const part = name => panels.get(grid.name).querySelector(name);
  const current = grid.intervals.find(one => one.start <= now && now < one.end);
  const next = current && grid.intervals.find(one => one.start > now && one.gain !== current.gain);
  put(part('.now'), current?.gain.toUpperCase() ?? '–');
  put(part('.next'), next ? `${next.gain.toUpperCase()} in ${((next.start - now) / 1000).toFixed(1)} s` : 'none planned');
  put(part('.age'), grid.snapshotAt ? duration((now - Date.parse(grid.snapshotAt)) / 1000) : '–');
  put(part('.timeline'), grid.design ? timelinePlot(grid.intervals, now, timelineMs(grid), plotWidth(part('.timeline'))) : '');
  if (grid.intervals.at(-1)?.end < now + timelineMs(grid)) refresh();
}

// With no server the schedule may have changed, so the page stops saying what is on.
function tick() {
  if (!$('#lost').hidden) return;
  const now = serverNow();
  $('#clock').textContent = `${new Date(now).toISOString().slice(0, 10)} ${timeOfDay(now)} UTC`;
  for (const grid of shown.grids) drawPresent(grid, now);
}

function showLost(lost, cause = '') {
  const since = heardAt ? ` What you see is from ${timeOfDay(heardAt)} UTC and may no longer be true.` : '';
  Object.assign($('#lost'), { hidden: !lost, textContent: `No connection to the server.${since} ${cause} Trying again.` });
  document.body.classList.toggle('lost', lost);
  if (!lost) return;
  document.title = 'No connection: GridResilience';
  for (const node of document.querySelectorAll('.now, .next, .age')) node.textContent = 'unknown';
}

let following = false;
let loading = false;
let outdated = false;
async function refresh() {
  outdated = true;
  if (loading) return;
  loading = true;
  while (outdated && following) {
    outdated = false;
    try {
      shown = await loadAll();
      showLost(!following);
      if (following) draw();
    } catch (fault) {
      outdated = true;
      showLost(true, fault instanceof Refusal ? fault.message : '');
    }
    await pause(250);
  }
  loading = false;
}

function askForKey() {
  showLost(false);
  shown = { grids: [] };
  $('main').hidden = true;
  $('#login').hidden = false;
  $('#login-fault').textContent = storedKey() ? 'The server does not know that key.' : '';
  return new Promise(resolve => {
    $('#login').onsubmit = event => {
      event.preventDefault();
      sessionStorage.setItem('gridres-key', $('#key').value.trim().replace(/[^!-~]/g, '?'));
      $('#login').reset();
      $('#login').hidden = true;
      resolve();
    };
  });
}

$('#file').onchange = () => { $('#grid').value ||= $('#file').files[0]?.name.replace(/\.[^.]*$/, '') ?? ''; };
$('#upload').onsubmit = event => {
  event.preventDefault();
  attempt(async () => {
    const path = `/grids/${encodeURIComponent($('#grid').value)}/snapshots`;
    const run = await (await request(path, { method: 'POST', body: $('#file').files[0], signal: null })).json();
    notify(`Stored as run ${run.id} of ${run.grid}.`);
  });
};
addEventListener('resize', () => following && shown.active && draw());
setInterval(tick, 50);
setInterval(refresh, 30000);

for (;;) {
  const fault = await followEvents(refresh, () => { following = true; heardAt = serverNow(); }).catch(error => error);
  following = false;
  if (fault?.status === 401) {
    await askForKey();
  } else {
    showLost(true, fault instanceof Refusal ? fault.message : '');
    await pause(1000);
  }
}
