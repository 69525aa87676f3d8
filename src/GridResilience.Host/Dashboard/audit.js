// The audit, which opens on what people have done.
function auditQuery() {
  const { what, grid, who } = Object.fromEntries(new FormData($('#audit form')));
  const filters = { people: what === 'people' || '', action: ['people', 'all'].includes(what) ? '' : what, grid, who };
  const given = Object.entries(filters).map(([name, value]) => [name, String(value).trim()]).filter(([, value]) => value);
  return `/audit?count=30&${new URLSearchParams(given)}${beforeOf('audit')}`;
}

function drawAudit({ entries, nextBefore }) {
  const rows = entries.map(entry => html('tr', {},
    cell(stamp(entry.at)), cell(html('b', { title: entry.address ?? '' }, entry.who)), cell(entry.action), cell(entry.grid ?? ''),
    cell(entry.detail, 'text')));
  put($('#audit tbody'), ...(rows.length ? rows : [html('tr', {}, cell('Nothing on record fits these filters.', 'text'))]));
  put($('#audit .pager'), ...pager('audit', nextBefore));
}

$('#audit form').onsubmit = event => event.preventDefault();
$('#audit form').oninput = () => {
  pages.delete('audit');
  refresh();
};
$('#audit').ontoggle = () => refresh();
