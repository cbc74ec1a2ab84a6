// Files in IndexedDB. Only the tab that opened it last can write.

const FORMAT = 1;
const FILES = "files";
const OWNER = "owner";

/** The stored data is a later release's, and has been left untouched. */
export class NewerStorage extends Error {}

/**
 * @typedef {object} Storage
 * @property {Map<string, Uint8Array>} files What was there at the start.
 * @property {(changes: Map<string, Uint8Array | undefined>) => Promise<void>} commit
 *   Writes and deletes files, all of them or none.
 */

/** @returns {Promise<IDBDatabase>} */
function connect() {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open("iron-curtain", FORMAT);
    request.onupgradeneeded = () => [FILES, OWNER].forEach((name) => request.result.createObjectStore(name));
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => {
      const isNewer = request.error?.name === "VersionError";
      reject(isNewer ? new NewerStorage("A newer version of the game has saved here.") : request.error);
    };
  });
}

/**
 * @param {IDBDatabase} database
 * @param {(files: IDBObjectStore, owner: IDBObjectStore) => void} work
 * @returns {Promise<void>}
 */
function transact(database, work) {
  return new Promise((resolve, reject) => {
    const transaction = database.transaction([FILES, OWNER], "readwrite", { durability: "strict" });
    transaction.oncomplete = () => resolve();
    transaction.onabort = () => reject(transaction.error ?? new Error("another tab has taken over"));
    work(transaction.objectStore(FILES), transaction.objectStore(OWNER));
  });
}

/**
 * @param {() => void} onReplaced Called when a write finds that another tab has taken over.
 * @returns {Promise<Storage>}
 */
export async function openStorage(onReplaced) {
  const database = await connect();
  database.onversionchange = onReplaced;
  const token = crypto.getRandomValues(new Uint32Array(4)).join();
  const files = new Map();
  // One transaction, so that nothing which the last owner saved is missed.
  await transact(database, (stored, owner) => {
    owner.put(token, OWNER);
    const request = stored.openCursor();
    request.onsuccess = () => {
      if (request.result) files.set(request.result.key, request.result.value);
      request.result?.continue();
    };
  });
  return {
    files,
    commit: (changes) =>
      transact(database, (stored, owner) => {
        const request = owner.get(OWNER);
        request.onsuccess = () => {
          if (request.result !== token) {
            stored.transaction.abort();
            return onReplaced();
          }
          changes.forEach((bytes, name) => (bytes ? stored.put(bytes, name) : stored.delete(name)));
        };
      }),
  };
}
