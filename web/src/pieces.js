// A WebTorrent chunk store that works on the file's own buffer, so that no second copy exists.

/** @type {WeakMap<Uint8Array, Map<number, number>>} The length of each piece that a buffer has. */
const written = new WeakMap();

export class PieceStore {
  /**
   * What an earlier attempt has left in a buffer.
   * @param {Uint8Array} bytes
   */
  static bytesIn(bytes) {
    return [...(written.get(bytes)?.values() ?? [])].reduce((sum, length) => sum + length, 0);
  }

  /**
   * @param {number} chunkLength
   * @param {{ bytes: Uint8Array, complete: boolean }} options
   */
  constructor(chunkLength, { bytes, complete }) {
    this.chunkLength = chunkLength;
    this.bytes = bytes;
    this.complete = complete;
    this.pieces = written.get(bytes) ?? new Map();
    written.set(bytes, this.pieces);
  }

  /** @type {(index: number, piece: Uint8Array, done: (error: Error | null) => void) => void} */
  put(index, piece, done) {
    this.bytes.set(piece, index * this.chunkLength);
    this.pieces.set(index, piece.length);
    queueMicrotask(() => done(null));
  }

  /** @typedef {(error: Error | null, bytes?: Uint8Array) => void} Read */

  /** @type {(index: number, range: { offset?: number, length?: number } | null, done: Read) => void} */
  get(index, range, done) {
    const piece = this.bytes.subarray(index * this.chunkLength, (index + 1) * this.chunkLength);
    const offset = range?.offset ?? 0;
    const part = piece.subarray(offset, range?.length ? offset + range.length : undefined);
    const isThere = this.complete || this.pieces.has(index);
    queueMicrotask(() => (isThere ? done(null, part) : done(new Error("not downloaded yet"))));
  }

  /** @param {(error: null) => void} done */
  close(done) {
    queueMicrotask(() => done(null));
  }

  /** @param {(error: null) => void} done */
  destroy(done) {
    this.close(done);
  }
}
