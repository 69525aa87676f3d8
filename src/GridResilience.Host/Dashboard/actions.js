// Buttons that post to the server or turn a page, and what the page says of the outcome.
const underWay = new Set();

let noticeTimer;
function notify(text) {
  Object.assign($('#notice'), { textContent: text, hidden: false });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => { $('#notice').hidden = true; }, 10000 + 50 * text.length);
}

async function attempt(action) {
  try {
    await action();
  } catch (fault) {
    notify(fault instanceof Refusal ? `Refused: ${fault.message}` : 'The server did not answer.');
  }
}

// Posts to a route, after the answer to a question if there is one. One that is under way is not disabled outright, since it
// would lose the focus.
function button(text, post, { power = 'decide', question = '', meanwhile = text } = {}) {
  const state = !may(power) ? { disabled: '', title: forbidden } : underWay.has(post) ? { 'aria-disabled': 'true' } : {};
  return html('button', { 'data-key': post, 'data-post': post, 'data-question': question, ...state },
    underWay.has(post) ? meanwhile : text);
}

// The first click may put another button under the pointer, so the second of a double click must do nothing. Some touch screens
// do not count their taps.
let lastClick = { timeStamp: -Infinity };
function isSecondClick(event) {
  const [before, isPointer] = [lastClick, event.detail > 0];
  lastClick = event;
  return event.detail > 1 || (isPointer && event.timeStamp - before.timeStamp < 500 && event.target.closest('#alarms')
    && Math.hypot(event.clientX - before.clientX, event.clientY - before.clientY) < 20);
}

// An approval verifies the design first, which may take long.
async function post(event) {
  const { post: path, question } = event.target.dataset;
  if (isSecondClick(event) || underWay.has(path) || (question && !confirm(question))) return;
  underWay.add(path);
  draw();
  await attempt(() => request(path, { method: 'POST', signal: null }));
  underWay.delete(path);
  refresh();
}

// By list, the `before` of each page that has been turned to.
const pages = new Map();
const beforeOf = list => (pages.get(list)?.length ? `&before=${pages.get(list).at(-1)}` : '');

function pager(list, nextBefore) {
  const turn = (text, to, possible) =>
    html('button', { 'data-key': text, 'data-list': list, 'data-before': to, ...(possible ? {} : { disabled: '' }) }, text);
  return beforeOf(list) || nextBefore ? [turn('Newer', '', beforeOf(list)), turn('Older', nextBefore ?? '', nextBefore)] : [];
}

function turnPage({ list, before }) {
  const turned = pages.get(list) ?? [];
  pages.set(list, before ? [...new Set([...turned, before])] : turned.slice(0, -1));
  refresh();
}

$('main').onclick = event => {
  if (event.target.dataset.post) post(event);
  else if (event.target.dataset.list) turnPage(event.target.dataset);
};
