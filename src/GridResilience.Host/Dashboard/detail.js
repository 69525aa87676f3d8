// What a grid's line opens to: why it is as it is, its actuators and its history.
function verdictText({ state, verdict, failure, fallback, proposal }) {
  if (state === 'none') return proposal ? 'No design is in force.' : failure ? `No design. ${failure}` : 'No design yet.';
  if (!fallback) return state === 'stale' ? 'The last usable snapshot is too old to say whether it is secure.' : verdict.summary;
  return fallback.message;
}

function worstRows(verdict) {
  if (!verdict?.worst.length) return [];
  return [heading('Contingency', 'Gain held on', '#Decay rate (1/s)'),
    ...verdict.worst.slice(0, 6).map(one => html('tr', { class: one.violation ? 'violation' : '' },
      cell(one.contingency + (one.violation ? ' (fails)' : ''), 'text'),
      cell(gainName(one.gain) + (one.withLosses ? ', with losses' : '')), cell(figure(-one.abscissa), 'number')))];
}

// The two lists are each in order of damping, so a row need not be one mode.
function modeRows({ openModes, switchedModes, target }) {
  const shown = mode => html('td', { class: 'number' }, ...(mode
    ? [mode.ratio < target ? badge('medium', percent(mode.ratio)) : percent(mode.ratio), ` at ${mode.hz.toFixed(2)} Hz`]
    : []));
  return [heading('#No control', '#Under the schedule'),
    ...openModes.map((mode, i) => html('tr', {}, shown(mode), shown(switchedModes[i])))];
}

function actuatorRow(grid, { bus, heardAt, current, silent, behind, dropped }) {
  const answer = silent ? badge('high', 'silent') : behind ? badge('high', 'behind')
    : current ? 'acknowledged' : badge('low', 'awaited');
  return html('tr', {}, cell(`Bus ${bus}`), html('td', { class: 'text' }, answer, dropped ? ' (dropped)' : ''),
    cell(heardAt ? `heard ${stamp(heardAt)}` : 'never heard'), cell(dropped && !current ? retireButton(grid, bus) : ''));
}

function guardRow(grid, { bus, guardText }) {
  return html('tr', {}, html('td', {}, badge('medium', 'guard')), html('td', { class: 'text', colspan: 2 }, guardText),
    cell(resetButton(grid, bus)));
}

function actuatorRows(grid) {
  const { delivered, actuators } = grid;
  const note = text => html('tr', {}, html('td', { class: 'text', colspan: 4 }, text));
  if (!delivered) return [note(`At bus ${some(actuators.map(one => one.bus))}. No broker is set, so none answers.`)];
  const trouble = one => 2 * (one.silent || one.behind || !!one.guardText) + !one.current;
  const listed = actuators.toSorted((a, b) => trouble(b) - trouble(a)).filter((one, i) => i < 20 || trouble(one) > 1);
  const rest = actuators.length - listed.length;
  return [...listed.flatMap(one => [actuatorRow(grid, one), ...(one.guardText ? [guardRow(grid, one)] : [])]),
    ...(rest ? [note(`And ${rest} more, none of them overdue.`)] : [])];
}

function notes(verdict) {
  if (!verdict) return '';
  const least = (label, one) => `${label} ${percent(one.ratio)} at ${one.hz.toFixed(2)} Hz (${one.contingency})`;
  const { damping } = verdict;
  return [
    damping ? `Least damping: ${least('no control', damping.open)}; ${least('local', damping.local)}; `
      + `${least('switched', damping.switched)}.` : '',
    verdict.margin == null ? '' : `A decay rate of ${figure(verdict.margin)}/s is required, and half of that with losses.`,
    verdict.runaways.length ? `Synchronism would be lost after: ${some(verdict.runaways)}.` : '',
    verdict.notChecked.length ? `Not checked: ${verdict.notChecked.join('; ')}.` : ''].join(' ');
}

function drawDetail(grid, panel, part) {
  const verdict = grid.verdict ?? grid.proposal?.verdict;
  const coming = grid.pending ?? grid.offered;
  part('.verdict', verdictText(grid));
  part('.buttons', ...standDownButtons(grid), ...buttons(grid));
  panel.querySelector('.proposal').hidden = !grid.proposal;
  if (grid.proposal) drawProposal(grid, part);
  part('.design', ...(grid.design ? [reportLink(grid.design.id), ` since ${stamp(grid.design.from)}.`] : []),
    coming ? ` Design ${coming.id} switches from ${stamp(coming.from)}${grid.pending ? '' : ', if all acknowledge'}.` : '',
    grid.waitingDesignId ? ` Design ${grid.waitingDesignId} ${waitingText(grid)}.` : '');
  drawMeasured(grid, panel, part);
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
  part('.designs', ...grid.designPage.designs.map(design => designRow(grid, design)));
  part('.pager', ...pager(designsOf(grid), grid.designPage.nextBefore));
  part('.runs', ...grid.runs.slice(0, 3).map(run => html('tr', {},
    cell(stamp(run.receivedAt)), cell(run.status, run.status), cell(run.reason ?? '', 'text'))));
}
