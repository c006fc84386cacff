// Gives each view its own URL without reloading the page.

/** @param {string} url */
export function navigate(url) {
  history.pushState(null, '', url);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** @param {string} title */
export function setTitle(title) {
  document.title = `${title} · realqe`;
}

/** Keeps plain clicks on links to other views inside the page. */
export function followLinks() {
  document.addEventListener('click', (event) => {
    const link = event.target instanceof Element ? event.target.closest('a') : null;
    const target = link?.getAttribute('href') ?? '';
    const plain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    if (plain && /^\/(jobs(\/[^/]+)?)?(\?.*)?$/.test(target)) {
      event.preventDefault();
      navigate(target);
    }
  });
}
