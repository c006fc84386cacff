// The bearer token, and the dialog that asks for it.

import { byId } from './dom.js';
import { recall, remember } from './storage.js';

const dialog = byId('token-dialog', HTMLDialogElement);
const input = byId('token-input', HTMLInputElement);
const problem = byId('token-problem', HTMLElement);
const opener = byId('token-button', HTMLButtonElement);

/** @type {Promise<boolean> | null} */
let question = null;

export function currentToken() {
  return recall('token');
}

/**
 * Opens the dialog; requests that are refused together share one.
 * @param {boolean} refused  whether the daemon turned down the current token
 * @returns {Promise<boolean>} false if the user dismissed it
 */
export function askForToken(refused) {
  question ??= new Promise((resolve) => {
    problem.textContent = refused ? 'The daemon did not accept that token.' : '';
    input.value = '';
    opener.hidden = false;
    dialog.returnValue = '';
    dialog.addEventListener('close', () => {
      question = null;
      resolve(dialog.returnValue === 'entered');
    }, { once: true });
    dialog.showModal();
  });
  return question;
}

/** @param {() => void} changed  called when the user replaces the token unasked */
export function setUpToken(changed) {
  opener.hidden = !currentToken();
  opener.addEventListener('click', async () => {
    if (await askForToken(false)) {
      changed();
    }
  });
  byId('token-dismiss', HTMLButtonElement).addEventListener('click', () => dialog.close());
  byId('token-form', HTMLFormElement).addEventListener('submit', (event) => {
    event.preventDefault();
    const token = input.value.trim();
    if (/[^ -~]/.test(token)) {
      problem.textContent = 'A token has only printable ASCII characters.';
      return;
    }
    remember('token', token, byId('token-remember', HTMLInputElement).checked);
    dialog.close('entered');
  });
}
