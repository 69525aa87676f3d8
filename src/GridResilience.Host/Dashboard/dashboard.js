// The page: drawn again from the server's state after each event, with the parts that follow the clock redrawn in between.
const panels = new Map();
let shown = { grids: [] };
let heardAt = null;

function duration(seconds) {
  if (seconds < 120) return `${Math.max(0, Math.floor(seconds))} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

function drawGrid(grid) {
  const panel = panels.get(grid.name);
  const part = (selector, ...children) => put(panel.querySelector(selector), ...children);
  Object.assign(panel.dataset, { grid: grid.name, state: grid.state, level: stateOf(grid)[0] });
  drawLine(grid, part);
  if (grid.runs) drawDetail(grid, panel, part);
}

// A grid that is alone on the page starts open.
function panelOf(name, alone) {
  if (!panels.has(name)) {
    const panel = $('#grid-panel').content.firstElementChild.cloneNode(true);
    panels.set(name, Object.assign(panel, { open: alone, ontoggle: refresh }));
  }
  return panels.get(name);
}

function draw() {
  const grids = shown.grids.toSorted(worstFirst);
  $('main').hidden = false;
  $('#empty').hidden = grids.length > 0;
  $('.head').hidden = grids.length === 0;
  drawAlarms(shown);
  if (shown.audit) drawAudit(shown.audit);
  put($('#grid-names'), ...shown.grids.map(grid => html('option', { value: grid.name })));
  const [wanted, present] = [grids.map(grid => panels.get(grid.name)), [...$('#grids').children]];
  if (wanted.length !== present.length || wanted.some((panel, i) => panel !== present[i]))
    replaceKeepingFocus($('#grids'), wanted);
  grids.forEach(drawGrid);
  tick();
}

function drawPresent(grid, now) {
  const part = name => panels.get(grid.name).querySelector(name);
  const current = grid.intervals.find(one => one.start <= now && now < one.end);
  put(part('.now'), gainName(current?.gain));
  put(part('.age'), grid.snapshotAt ? duration((now - Date.parse(grid.snapshotAt)) / 1000) : '–');
  if (grid.intervals.at(-1)?.end < now + timelineMs(grid)) refresh();
  if (!panels.get(grid.name).open) return;
  const next = current && grid.intervals.find(one => one.start > now && one.gain !== current.gain);
  put(part('.next'), next ? `${gainName(next.gain)} in ${((next.start - now) / 1000).toFixed(1)} s.` : '');
  put(part('.timeline'), grid.design ? timelinePlot(grid.intervals, now, timelineMs(grid), plotWidth(part('.timeline'))) : '');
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
      shown = await loadAll((name, alone) => panelOf(name, alone).open, $('#audit').open);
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

$('#file').onchange = () => { $('#grid').value ||= $('#file').files[0]?.name.replace(/\.[^.]*$/, '') ?? ''; };
$('#upload').onsubmit = event => {
  event.preventDefault();
  attempt(async () => {
    const path = `/grids/${encodeURIComponent($('#grid').value)}/snapshots`;
    const run = await (await request(path, { method: 'POST', body: $('#file').files[0], signal: null })).json();
    notify(`Stored as run ${run.id} of ${run.grid}.`);
  });
};
const redraw = () => following && shown.alarms && draw();
addEventListener('resize', redraw);
// What held a pressed button was left as it was. It is drawn once the click has arrived.
for (const release of ['pointerup', 'pointercancel']) addEventListener(release, () => setTimeout(redraw));
setInterval(tick, 50);
setInterval(refresh, 30000);
// An acknowledgement that changes nothing else brings no event.
setInterval(() => shown.grids.some(grid => grid.delivered && grid.actuators.some(one => !one.current)) && refresh(), 2000);

// The keys may have changed with each connection. One that cannot read has nothing to follow, and gets only the upload.
async function attend() {
  caller = await get('/caller');
  drawCaller();
  if (may('read')) return followEvents(refresh, () => { following = true; heardAt = serverNow(); });
  showLost(false);
  $('main').hidden = false;
  return new Promise(() => {});
}

for (;;) {
  const fault = await attend().catch(error => error);
  following = false;
  if (fault?.status === 401) {
    showLost(false);
    shown = { grids: [] };
    await askForKey();
  } else {
    showLost(true, fault instanceof Refusal ? fault.message : '');
    await pause(1000);
  }
}
