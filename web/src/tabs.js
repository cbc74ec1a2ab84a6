// Tabs of one origin share storage, so the game runs in one of them. Web Locks would need HTTPS.

const ANSWER_WITHIN_MS = 400;
const channel = new BroadcastChannel("iron-curtain");

/**
 * A frozen tab does not answer. Storage itself refuses its writes once it has been replaced.
 * @returns {Promise<boolean>}
 */
export function isOpenElsewhere() {
  return new Promise((resolve) => {
    channel.onmessage = ({ data }) => data === "running" && resolve(true);
    channel.postMessage("anyone");
    setTimeout(resolve, ANSWER_WITHIN_MS, false);
  });
}

/**
 * Tells other tabs that the game now runs here.
 * @param {() => void} onReplaced
 */
export function watchOtherTabs(onReplaced) {
  channel.onmessage = ({ data }) => {
    if (data === "anyone") channel.postMessage("running");
    if (data === "taken") onReplaced();
  };
  channel.postMessage("taken");
}
