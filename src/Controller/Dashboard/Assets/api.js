// The HTTP API, and the token that it needs for changes.

// Longer than noma waits for an array to confirm a mute.
const patienceMs = 30000;

/** A reply that is not a success. Any other error means that noma did not answer. */
export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

// The link's token moves out of the address bar, so that screenshots and bookmarks do not carry it.
function adoptLinkToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) {
    setToken(token);
    history.replaceState(null, "", location.pathname);
  }
}

async function request(path, options) {
  const response = await fetch(`api/${path}`, { ...options, signal: AbortSignal.timeout(patienceMs) });
  const reply = await response.json();
  if (response.status === 401) {
    sessionStorage.removeItem("token");
  }
  if (!response.ok) {
    throw new Refusal(reply.error, response.status);
  }
  return reply;
}

export const hasToken = () => sessionStorage.getItem("token") !== null;

/** Keeps only what could be a token. Other characters cannot even be sent, so noma would never refuse them. */
export function setToken(token) {
  const isPossible = /^[\w-]+$/.test(token);
  if (isPossible) {
    sessionStorage.setItem("token", token);
  }
  return isPossible;
}

export const get = (path) => request(path);

export const post = (path, body = {}, token = sessionStorage.getItem("token")) =>
  request(path, { method: "POST", headers: { Authorization: `Bearer ${token}` }, body: JSON.stringify(body) });

// The page has a token of its own that changes no setting, so the RF OFF button works without the link.
export const pageToken = document.querySelector('meta[name="rf-off-token"]').content;

let farewell = null;

/** Has noma send its last state when the run ends. Call it again after a lost connection. Settles once it listens. */
export function listenForEnd(receive) {
  farewell ??= new Promise((settle) => {
    const address = new URL(`api/end?token=${pageToken}`, location.href);
    const socket = new WebSocket(address.href.replace(/^http/, "ws"));
    socket.onopen = settle;
    socket.onmessage = ({ data }) => receive(JSON.parse(data));
    socket.onclose = () => {
      farewell = null;
      settle();
    };
  });
  return farewell;
}

adoptLinkToken();
addEventListener("hashchange", adoptLinkToken);
