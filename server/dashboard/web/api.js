// Calls to the daemon: the token, problem documents, and the notice that it cannot be reached.

import { byId } from './dom.js';
import { askForToken, currentToken } from './token.js';

const UNREACHABLE = 0;

export class ApiError extends Error {
  /**
   * @param {number} status  HTTP status, or 0 if there was no reply
   * @param {Problem} problem
   */
  constructor(status, problem) {
    super(problem.detail ?? problem.title ?? `The daemon answered with status ${status}.`);
    this.status = status;
    this.problem = problem;
  }

  /** Whether asking again later may succeed. */
  get passing() {
    return this.status === UNREACHABLE || this.status === 429 || this.status >= 500;
  }
}

/** @param {boolean} reachable */
function showConnection(reachable) {
  const notice = byId('connection', HTMLElement);
  const text = reachable ? '' : 'The daemon does not answer. Jobs are kept, and this page resumes when it is back.';
  if (notice.textContent !== text) {
    notice.textContent = text;
  }
}

/**
 * @param {string} path
 * @param {RequestInit} init
 * @param {string} token
 */
async function send(path, init, token) {
  const headers = new Headers(init.body ? { 'Content-Type': 'application/json' } : {});
  if (token) {
    headers.set('Authorization', `Bearer ${token}`);
  }
  try {
    const response = await fetch(path, { ...init, headers });
    const body = await response.text();
    showConnection(response.status !== 502 && response.status !== 504);
    return { status: response.status, ok: response.ok, body };
  } catch {
    init.signal?.throwIfAborted();
    showConnection(false);
    throw new ApiError(UNREACHABLE, { detail: 'The daemon cannot be reached.' });
  }
}

/**
 * @param {string} body
 * @returns {Problem}
 */
function readProblem(body) {
  try {
    return JSON.parse(body) ?? {};
  } catch {
    return {};
  }
}

/**
 * The body of a successful reply. A refusal for want of a token asks for one and tries again.
 * @param {string} path
 * @param {RequestInit} init
 * @returns {Promise<string>}
 */
export async function fetchText(path, init = {}) {
  for (;;) {
    const token = currentToken();
    const { status, ok, body } = await send(path, init, token);
    if (ok) {
      return body;
    }
    if (status !== 401) {
      throw new ApiError(status, readProblem(body));
    }
    if (token === currentToken() && !(await askForToken(token !== ''))) {
      throw new ApiError(status, { detail: 'This daemon needs a token. Enter one with the Token button above.' });
    }
  }
}

/**
 * @param {string} path
 * @param {RequestInit} init
 */
export async function fetchJson(path, init = {}) {
  return JSON.parse(await fetchText(path, init));
}

/** @param {string} id */
export function jobPath(id) {
  return `/v1/jobs/${encodeURIComponent(id)}`;
}

/** @param {string} id */
export function cancelJob(id) {
  return fetchText(`${jobPath(id)}/cancel`, { method: 'POST' });
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
