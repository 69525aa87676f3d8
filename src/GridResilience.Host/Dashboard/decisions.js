// What an operator can decide about a grid: its hold, its proposal and its earlier designs.
const designsOf = grid => `designs of ${grid.name}`;
const waitingText = grid => (grid.hold ? 'starts on release' : 'starts next');

function reportLink(id) {
  const link = html('a', { href: `${api}/designs/${id}/report`, target: '_blank', 'data-key': `report ${id}` }, `Design ${id}`);
  // A link cannot carry the key, so the page fetches the report and hands it to the new tab.
  link.onclick = event => {
    if (!storedKey()) return;
    event.preventDefault();
    attempt(async () => open(URL.createObjectURL(await (await request(`/designs/${id}/report`, { signal: null })).blob())));
  };
  return link;
}

function buttons({ name, hold, design, awaitsAcceptance, waitingDesignId }) {
  const accept = button('Accept snapshot', `/grids/${name}/rebuild`,
    { power: 'rebuild', question: `Take the held snapshot for ${name} as it truly is, and verify designs on it?` });
  const change = waitingDesignId ? ` That puts design ${waitingDesignId} in force, in place of design ${design.id}.` : '';
  const release = button('Release', `/grids/${name}/release`, { question: `Let the links of ${name} come on again?${change}` });
  return [...(awaitsAcceptance ? [accept] : []), ...(hold ? [release] : design ? [button('Hold', `/grids/${name}/hold`)] : [])];
}

const retireButton = ({ name }, bus) => button('Retire', `/grids/${name}/actuators/${bus}/retire`,
  { question: `Is the actuator at bus ${bus} switched off? The service will no longer wait for it.` });

const resetButton = ({ name }, bus) => button('Reset', `/grids/${name}/actuators/${bus}/reset`,
  { question: `Let the guard at bus ${bus} use all its links again? If one is still forged, the swing will come back.` });

const approveButton = (grid, id, text, question) => button(text, `/designs/${id}/approve`,
  { question: question + (grid.hold ? ' The grid is held, so it starts on release.' : ''), meanwhile: 'Verifying…' });

function comparison({ design, verdict, proposal }) {
  const target = proposal.verdict.damping?.target;
  const againstTarget = ({ damping }) => (!damping ? '–' : damping.meetsTarget ? 'meets it' : badge('medium', 'misses it'));
  const merit = target == null
    ? [['Decay rate (1/s)', one => figure(decayOf(one) == null ? null : -decayOf(one))]]
    : [['Least damping', one => percentsApart(one.damping?.switched.ratio, target)[0]],
      [`Target of ${percent(target)}`, againstTarget], ['In fallback', one => percent(one.damping?.local.ratio)]];
  const rows = [
    ['Verdict', one => (!one.secure ? 'fails' : one.instability?.growthPerSecond ? badge('high', 'unstable') : 'passes')],
    ...merit,
    ['Links of K1, K2', one => (one.links ? `${one.links.k1}, ${one.links.k2}` : '–')],
    ['Actuators', one => String(one.actuators.length)], ['Peak MW', one => figure(one.peakMw)]];
  return [heading('', design ? `#In force: ${design.id}` : '#In force', `#Proposed: ${proposal.id}`),
    ...rows.map(([label, value]) => html('tr', {},
      cell(label, 'text'), cell(verdict ? value(verdict) : '–', 'number'), cell(value(proposal.verdict), 'number')))];
}

function drawProposal(grid, part) {
  const { id, at, reason, changes, verdict } = grid.proposal;
  const caveat = verdict.damping?.meetsTarget === false ? ' It misses the target.' : '';
  part('.proposal h3', reportLink(id), ' waits for approval');
  part('.proposal table', ...comparison(grid));
  part('.proposal p', `At ${stamp(at)}: ${reason}`);
  part('.proposal ul', ...changes.map(change => html('li', {}, change)));
  part('.proposal .actions', approveButton(grid, id, 'Approve', `Put design ${id} in force on ${grid.name}?${caveat}`),
    button('Reject', `/designs/${id}/reject`, { question: `Reject design ${id}, and any other with nearly its gains?` }));
}

function designRow(grid, { id, snapshotAt, status }) {
  const place = id === grid.design?.id ? 'in force'
    : [grid.pending?.id, grid.offered?.id].includes(id) ? 'announced'
      : id === grid.waitingDesignId ? waitingText(grid)
        : status === 'adopted' ? 'earlier' : status;
  const actions = {
    earlier: approveButton(grid, id, 'Roll back', `Roll ${grid.name} back to design ${id}, if it passes now?`),
    rejected: button('Reconsider', `/designs/${id}/reconsider`, { question: `Let design ${id} be proposed again?` }),
  };
  // The design in force can be chosen again, in place of one that waits.
  if (grid.waitingDesignId) actions['in force'] = approveButton(grid, id, 'Keep', `Keep design ${id}, if it passes now?`);
  return html('tr', {}, cell(reportLink(id)), cell(stamp(snapshotAt)), cell(place, 'text'), cell(actions[place] ?? ''));
}
