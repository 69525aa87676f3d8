// The way to the server. The key goes in a header, never in a URL, and lasts as long as the tab.
const api = `${location.pathname.replace(/\/$/, '')}/api/v1`;
const silenceLimitMs = 6000;
const keyItem = 'gridres-key';
const storedKey = () => sessionStorage.getItem(keyItem);
const pause = ms => new Promise(resolve => setTimeout(resolve, ms));

class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

async function request(path, options = {}) {
  const headers = storedKey() ? { Authorization: `Bearer ${storedKey()}` } : {};
  const response = await fetch(api + path, { signal: AbortSignal.timeout(silenceLimitMs), headers, ...options });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.detail ?? `The server answered ${response.status}.`);
}

const get = async path => (await request(path)).json();

// Calls onChange on connecting and at each event, until the stream ends or misses its heartbeats. EventSource cannot send a key.
async function followEvents(onChange, onAlive) {
  const watchdog = new AbortController();
  let timer = setTimeout(() => watchdog.abort(), silenceLimitMs);
  try {
    const response = await request('/events', { signal: watchdog.signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let chunk; !(chunk = await reader.read()).done;) {
      clearTimeout(timer);
      timer = setTimeout(() => watchdog.abort(), silenceLimitMs);
      onAlive();
      if (chunk.value !== ': alive\n\n') onChange();
    }
  } finally {
    clearTimeout(timer);
  }
}

// Times are the server's, since the browser's clock may be wrong.
let serverOffsetMs = 0;
const serverNow = () => Date.now() + serverOffsetMs;

async function loadAll(isOpen, withAudit) {
  const asked = Date.now();
  const { now, grids } = await get('/grids');
  serverOffsetMs = Date.parse(now) - (asked + Date.now()) / 2;
  const [{ alarms }, past, audit] = await Promise.all([
    get('/alarms?inView=true&count=1000'), get('/alarms?inView=false&count=20'), withAudit ? get(auditQuery()) : null]);
  await Promise.all(grids.map(async grid => Object.assign(grid, await loadGrid(grid, isOpen(grid.name, grids.length === 1)),
    { alarms: alarms.filter(alarm => alarm.grid === grid.name && !alarm.clearedAt && !alarm.returnedAt) })));
  return { grids, alarms, past: past.alarms, audit };
}

// The timeline shows about twelve rounds of K1 and K2, a sixth of them past.
const timelineMs = grid => (grid.design ? 24000 * grid.design.periodSeconds / grid.design.dwellSeconds.length : 12000);

async function loadGrid(grid, inDetail) {
  const from = new Date(serverNow() - timelineMs(grid) / 6).toISOString();
  const details = ['runs?count=300', `designs?count=6${beforeOf(designsOf(grid))}`, 'actuators',
    ...(grid.meter ? ['estimates?count=120'] : [])];
  const paths = [`schedule?from=${from}&count=500`, ...(inDetail ? details : [])];
  try {
    const [{ intervals }, runs, designs, actuators, measured] =
      await Promise.all(paths.map(path => get(`/grids/${grid.name}/${path}`)));
    const timed = intervals.map(one => ({ ...one, start: Date.parse(one.start), end: Date.parse(one.end) }));
    return { intervals: timed, runs: runs?.runs, designPage: designs, estimates: measured?.estimates, ...actuators };
  } catch (fault) {
    if (fault.status === 404) return { intervals: [] };
    throw fault;
  }
}
