// What a grid's line opens to: why it is as it is, what can be decided, and its history.
const heading = (...titles) =>
  html('tr', {}, ...titles.map(title => html('th', { class: title[0] === '#' ? 'number' : '' }, title.replace('#', ''))));

function reportLink(id) {
  const link = html('a', { href: `${api}/designs/${id}/report`, target: '_blank' }, `Design ${id}`);
  // A link cannot carry the key, so the page fetches the report and hands it to the new tab.
  link.onclick = event => {
    if (!storedKey()) return;
    event.preventDefault();
    attempt(async () => open(URL.createObjectURL(await (await request(`/designs/${id}/report`, { signal: null })).blob())));
  };
  return link;
}

function verdictText({ state, verdict, failure, fallback, proposal }) {
  if (state === 'none') return proposal ? 'No design is in force.' : failure ? `No design. ${failure}` : 'No design yet.';
  if (!fallback) return state === 'stale' ? 'The last usable snapshot is too old to say whether it is secure.' : verdict.summary;
  return fallback.message;
}

function buttons({ name, hold, design, awaitsAcceptance }) {
  const rebuild = button('Accept snapshot', `/grids/${name}/rebuild`, `Take the held snapshot for ${name} as it now is?`);
  const release = button('Release', `/grids/${name}/release`, `Let the links of ${name} come on again?`);
  return [...(awaitsAcceptance ? [rebuild] : []), ...(hold ? [release] : design ? [button('Hold', `/grids/${name}/hold`)] : [])];
}

function comparison({ kind, design, verdict, proposal }) {
  const merit = kind === 'damping'
    ? [['Least damping', one => percent(one.damping?.switched.ratio)], ['In fallback', one => percent(one.damping?.local.ratio)]]
    : [['Decay rate (1/s)', one => figure(decayOf(one) == null ? null : -decayOf(one))]];
  const rows = [
    ['Verdict', one => (one.secure ? 'passes' : 'fails')], ...merit,
    ['Links of K1, K2', one => (one.links ? `${one.links.k1}, ${one.links.k2}` : '–')],
    ['Actuators', one => String(one.actuators.length)], ['Peak MW', one => figure(one.peakMw)]];
  return [heading('', design ? `#In force: ${design.id}` : '#In force', `#Proposed: ${proposal.id}`),
    ...rows.map(([label, value]) => html('tr', {},
      cell(label, 'text'), cell(verdict ? value(verdict) : '–', 'number'), cell(value(proposal.verdict), 'number')))];
}

function drawProposal(grid, part) {
  const { id, at, reason, changes } = grid.proposal;
  part('.proposal h3', reportLink(id), ' waits for approval');
  part('.proposal table', ...comparison(grid));
  part('.proposal p', `At ${stamp(at)}: ${reason}`);
  part('.proposal ul', ...changes.map(change => html('li', {}, change)));
  part('.proposal .actions', button('Approve', `/designs/${id}/approve`, `Put design ${id} in force on ${grid.name}?`),
    button('Reject', `/designs/${id}/reject`, `Reject design ${id} for good?`));
}

function worstRows(verdict) {
  if (!verdict?.worst.length) return [];
  return [heading('Contingency', 'Gain held on', '#Abscissa (1/s)'),
    ...verdict.worst.slice(0, 6).map(one => html('tr', { class: one.violation ? 'violation' : '' },
      cell(one.contingency + (one.violation ? ' (fails)' : ''), 'text'),
      cell(gainName(one.gain) + (one.withLosses ? ', with losses' : '')), cell(figure(one.abscissa), 'number')))];
}

// The two lists are each in order of damping, so a row need not be one mode.
function modeRows({ openModes, switchedModes, target }) {
  const shown = mode => html('td', { class: 'number' }, ...(mode
    ? [mode.ratio < target ? badge('medium', percent(mode.ratio)) : percent(mode.ratio), ` at ${mode.hz.toFixed(2)} Hz`]
    : []));
  return [heading('#No control', '#Under the schedule'),
    ...openModes.map((mode, i) => html('tr', {}, shown(mode), shown(switchedModes[i])))];
}

function actuatorRows({ delivered, actuators }) {
  if (!delivered)
    return [html('tr', {}, cell(`At bus ${some(actuators.map(one => one.bus))}. No broker is set, so none answers.`, 'text'))];
  const answer = one => (one.silent ? badge('high', 'silent') : one.current ? 'acknowledged' : badge('low', 'awaited'));
  return actuators.toSorted((a, b) => (b.silent - a.silent) || (a.current - b.current)).slice(0, 20).map(one => html('tr', {},
    cell(`Bus ${one.bus}`), cell(answer(one), 'text'), cell(one.heardAt ? `heard ${stamp(one.heardAt)}` : 'never heard')));
}

function notes(verdict) {
  if (!verdict) return '';
  const least = (label, one) => `${label} ${percent(one.ratio)} at ${one.hz.toFixed(2)} Hz (${one.contingency})`;
  const { damping } = verdict;
  return [
    damping ? `Least damping: ${least('no control', damping.open)}; ${least('local', damping.local)}; `
      + `${least('switched', damping.switched)}.` : '',
    verdict.margin == null ? '' : `The margin asks for ${figure(-verdict.margin)}/s or less, and half of that with losses.`,
    verdict.runaways.length ? `Synchronism is lost after: ${some(verdict.runaways)}.` : '',
    verdict.notChecked.length ? `Not checked: ${verdict.notChecked.join('; ')}.` : ''].join(' ');
}

function designRow(grid, { id, snapshotAt, status }) {
  const coming = [grid.pending?.id, grid.offered?.id].includes(id);
  const place = id === grid.design?.id ? 'in force' : coming ? 'announced' : status === 'adopted' ? 'earlier' : status;
  const rollback = button('Roll back', `/designs/${id}/approve`, `Roll ${grid.name} back to design ${id}, if it passes now?`);
  return html('tr', {}, cell(reportLink(id)), cell(stamp(snapshotAt)), cell(place, 'text'),
    cell(place === 'earlier' ? rollback : ''));
}

function drawDetail(grid, panel, part) {
  const verdict = grid.verdict ?? grid.proposal?.verdict;
  const coming = grid.pending ?? grid.offered;
  part('.verdict', verdictText(grid));
  part('.buttons', ...buttons(grid));
  panel.querySelector('.proposal').hidden = !grid.proposal;
  if (grid.proposal) drawProposal(grid, part);
  part('.design', ...(grid.design ? [reportLink(grid.design.id), ` since ${stamp(grid.design.from)}.`] : []),
    coming ? ` Design ${coming.id} switches from ${stamp(coming.from)}${grid.pending ? '' : ', if all acknowledge'}.` : '');
  part('.history-title', grid.kind === 'damping' ? 'Least damping on each snapshot (%)' : 'Decay rate on each snapshot (1/s)');
  part('.history', historyPlot(grid.runs, verdict?.damping?.target, plotWidth(panel.querySelector('.history'))));
  part('.worst-title', grid.kind === 'damping' ? 'Least damped modes of the intact grid' : 'Worst contingencies');
  part('.worst', ...(verdict?.damping ? modeRows(verdict.damping) : worstRows(verdict)));
  panel.querySelector('.delivery').hidden = !grid.design || !(grid.delivered || grid.kind === 'damping');
  part('.actuators', ...actuatorRows(grid));
  part('.notes', notes(verdict));
  const warnings = verdict?.warnings ?? [];
  panel.querySelector('.warnings').hidden = warnings.length === 0;
  part('.warnings summary', `Warnings (${warnings.length})`);
  part('.warnings ul', ...warnings.map(warning => html('li', {}, warning)));
  part('.designs', ...grid.designs.map(design => designRow(grid, design)));
  part('.runs', ...grid.runs.slice(0, 3).map(run => html('tr', {},
    cell(stamp(run.receivedAt)), cell(run.status, run.status), cell(run.reason ?? '', 'text'))));
}
