// Starts the dashboard: the theme, the token dialog, and the view that the URL names.

import { byId, fill } from './dom.js';
import { editorView } from './editor.js';
import { jobView } from './job.js';
import { listView } from './list.js';
import { followLinks } from './router.js';
import { recall, remember } from './storage.js';
import { setUpToken } from './token.js';

const view = byId('view', HTMLElement);
let viewLifetime = new AbortController();
let shownUrl = '';

function setUpTheme() {
  const toggle = byId('theme-button', HTMLButtonElement);
  const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
  const isDark = () => (recall('theme') ? recall('theme') === 'dark' : systemIsDark.matches);
  const apply = () => {
    document.documentElement.dataset.theme = isDark() ? 'dark' : 'light';
    toggle.textContent = isDark() ? 'Light theme' : 'Dark theme';
  };
  toggle.addEventListener('click', () => {
    remember('theme', isDark() ? 'light' : 'dark', true);
    apply();
  });
  systemIsDark.addEventListener('change', apply);
  apply();
}

function showView() {
  viewLifetime.abort();
  viewLifetime = new AbortController();
  shownUrl = location.pathname + location.search;
  const [, section, id] = location.pathname.split('/');
  for (const link of document.querySelectorAll('.bar nav a')) {
    link.setAttribute('aria-current', link.getAttribute('href') === `/${section}` ? 'page' : 'false');
  }
  if (section !== 'jobs') {
    fill(view, editorView(viewLifetime.signal));
  } else {
    fill(view, id ? jobView(id, viewLifetime.signal) : listView(viewLifetime.signal));
  }
}

addEventListener('popstate', () => {
  // The skip link changes only the fragment.
  if (location.hash && shownUrl === location.pathname + location.search) {
    return;
  }
  showView();
  scrollTo(0, 0);
  view.focus({ preventScroll: true });
});
setUpTheme();
setUpToken(showView);
followLinks();
showView();
