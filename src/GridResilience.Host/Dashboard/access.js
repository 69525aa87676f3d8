// Who is signed in, and what their key may do.
let caller = { who: null, powers: [] };
const may = power => caller.powers.includes(power);
const forbidden = 'Your key may not do this.';

function drawCaller() {
  $('#caller').hidden = !caller.who;
  $('#who').textContent = caller.who ?? '';
  $('#upload fieldset').disabled = !may('feed');
  $('#upload small').hidden = may('feed');
  $('#feed-only').hidden = may('read');
  $('#desk').hidden = $('#audit').hidden = !may('read');
}

function askForKey() {
  $('main').hidden = $('#caller').hidden = true;
  $('#login').hidden = false;
  $('#login-fault').textContent = storedKey() ? 'The server does not know that key.' : '';
  $('#key').focus();
  return new Promise(resolve => {
    $('#login').onsubmit = event => {
      event.preventDefault();
      sessionStorage.setItem(keyItem, $('#key').value.trim().replace(/[^!-~]/g, '?'));
      $('#login').reset();
      $('#login').hidden = true;
      resolve();
    };
  });
}

// Loading the page anew leaves nothing of what the key was shown.
$('#sign-out').onclick = () => {
  sessionStorage.removeItem(keyItem);
  location.reload();
};
