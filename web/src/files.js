// The data folder. Files are held in memory, outside the game's own, which could never shrink again.

/** Files below this are lost with the page. */
const DOWNLOADS = "downloads/";

/** @typedef {ReturnType<typeof openFiles>} Files */

/**
 * @param {import("./storage.js").Storage | undefined} storage Without it nothing outlasts the page.
 * @param {() => void} onFull
 */
export function openFiles(storage, onFull) {
  /** @type {Map<string, Uint8Array>} */
  const files = storage?.files ?? new Map();
  /** @type {Set<string>} */
  const unsaved = new Set();
  let hasChanges = false;

  /** @param {string} name */
  function noteChange(name) {
    if (name.startsWith(DOWNLOADS)) return;
    unsaved.add(name);
    hasChanges = true;
  }

  /** @param {Map<string, Uint8Array | undefined>} changes */
  async function commit(changes) {
    try {
      await storage?.commit(changes);
    } catch (error) {
      if (error instanceof Error && error.name === "QuotaExceededError") onFull();
      throw error;
    }
  }

  return {
    list: (/** @type {string} */ prefix) => [...files.keys()].filter((name) => name.startsWith(prefix)),
    size: (/** @type {string} */ name) => files.get(name)?.length,
    read: (/** @type {string} */ name) => files.get(name),
    hasChanges: () => hasChanges,

    /** @type {(name: string, offset: number, buffer: Uint8Array) => number} */
    readAt(name, offset, buffer) {
      const part = files.get(name)?.subarray(offset, offset + buffer.length) ?? [];
      buffer.set(part);
      return part.length;
    },

    /** @type {(name: string, bytes: Uint8Array) => void} */
    write(name, bytes) {
      // The argument is a view of the game's memory.
      files.set(name, bytes.slice());
      noteChange(name);
    },

    /** @type {(name: string, size: number) => void} */
    allocate(name, size) {
      if (files.get(name)?.length !== size) files.set(name, new Uint8Array(size));
    },

    /** @type {(name: string, offset: number, bytes: Uint8Array) => void} */
    writeAt(name, offset, bytes) {
      files.get(name)?.set(bytes, offset);
    },

    /** @type {(name: string) => void} */
    remove(name) {
      if (files.delete(name)) noteChange(name);
    },

    /**
     * Stores a download under a lasting name. A failure changes nothing.
     * @type {(download: string, name: string) => Promise<void>}
     */
    async keep(download, name) {
      const bytes = files.get(download);
      if (!bytes) throw new Error("the download is gone");
      await commit(new Map([[name, bytes]]));
      files.set(name, bytes);
    },

    /** Saves what has changed. What cannot be saved goes with the next change. */
    async flush() {
      const names = [...unsaved];
      unsaved.clear();
      hasChanges = false;
      try {
        await commit(new Map(names.map((name) => [name, files.get(name)])));
      } catch (error) {
        names.forEach((name) => unsaved.add(name));
        throw error;
      }
    },
  };
}
