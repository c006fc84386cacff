// Settings kept in the browser. Where storage is blocked or full, they last until the page is closed.

/** @type {Map<string, string>} */
const memory = new Map();

/** @param {string} key */
export function recall(key) {
  try {
    return memory.get(key) ?? sessionStorage.getItem(`realqe.${key}`) ?? localStorage.getItem(`realqe.${key}`) ?? '';
  } catch {
    return '';
  }
}

/**
 * @param {string} key
 * @param {string} value
 * @param {boolean} lasting  whether it outlives the tab
 */
export function remember(key, value, lasting) {
  memory.set(key, value);
  try {
    (lasting ? sessionStorage : localStorage).removeItem(`realqe.${key}`);
    (lasting ? localStorage : sessionStorage).setItem(`realqe.${key}`, value);
  } catch {
    // The copy in memory serves.
  }
}
