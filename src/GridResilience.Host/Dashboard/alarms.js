// The alarm list, the gravest and the unacknowledged first.
const ranks = { high: 3, medium: 2, low: 1, normal: 0 };
const isActive = alarm => alarm.status !== 'cleared';
const urgency = alarm => 10 * (isActive(alarm) && !alarm.returnedAt) + 2 * ranks[alarm.priority] + !alarm.acknowledgedAt;

function alarmRow(alarm) {
  const seen = `Acknowledged${alarm.acknowledgedBy ? ` by ${alarm.acknowledgedBy}` : ''}`;
  const end = alarm.clearedAt ? 'Cleared. ' : alarm.returnedAt ? 'Over, and clears shortly. ' : '';
  const when = stamp(alarm.raisedAt) + (alarm.occurrences > 1 ? ` ×${alarm.occurrences}` : '');
  const action =
    alarm.id < 0 ? 'Not stored' : button('Acknowledge', `/alarms/${alarm.id}/acknowledge`, { power: 'acknowledge' });
  const [, cause, rest] = /^(.*?(?:\. |$))(.*)$/s.exec(alarm.message);
  const status = isActive(alarm) && alarm.returnedAt ? 'returned' : alarm.status;
  return html('tr', { class: status, tabindex: -1, 'data-key': `alarm ${alarm.id}` },
    cell(badge(alarm.priority, `${alarm.priority} · ${alarm.kind}`)), cell(when), cell(html('b', {}, alarm.grid || 'service')),
    html('td', { class: 'text' }, end, html('span', { class: 'cause' }, cause), rest),
    cell(alarm.acknowledgedAt ? seen : action));
}

function drawAlarms({ alarms, past }) {
  const listed = alarms.toSorted((a, b) => urgency(b) - urgency(a));
  const unseen = alarms.filter(alarm => !alarm.acknowledgedAt).length;
  put($('#active-alarms'), ...(listed.length ? listed.map(alarmRow) : [html('tr', {}, cell('No alarm is active.'))]));
  put($('#alarm-count'), listed.length ? `${alarms.filter(isActive).length} active, ${unseen} unacknowledged` : '');
  put($('#past-alarms'), ...past.map(alarmRow));
  document.title = `${unseen ? `(${unseen}) ` : ''}GridResilience`;
}
