/**
 * Downloaded sounds, kept in IndexedDB by their address.
 *
 * A private window's HTTP cache is too small for a test, and the Cache API is missing without HTTPS. Where
 * storage is forbidden or full, nothing is kept, and the HTTP cache has to do.
 */

const SOUNDS = "sounds";
const KEEP_MS = 7 * 24 * 3600 * 1000;
/** Safari's IndexedDB sometimes never answers. */
const ANSWER_MS = 5000;

/** @type {Promise<IDBDatabase> | undefined} */
let opened;

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function answer(request) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, ANSWER_MS);
    request.onsuccess = request.onerror = () => {
      clearTimeout(timer);
      if (request.error) reject(request.error);
      else resolve(request.result);
    };
  });
}

async function open() {
  const request = indexedDB.open("mushra-lab", 1);
  request.onupgradeneeded = () => request.result.createObjectStore(SOUNDS).createIndex("time", "time");
  const database = await answer(request);
  database.onclose = () => (opened = undefined);
  // What subjects who never finished have left behind.
  const sounds = database.transaction(SOUNDS, "readwrite").objectStore(SOUNDS);
  const old = sounds.index("time").getAllKeys(IDBKeyRange.upperBound(Date.now() - KEEP_MS));
  old.onsuccess = () => old.result.forEach((url) => sounds.delete(url));
  return database;
}

/** @param {IDBTransactionMode} mode @param {(sounds: IDBObjectStore) => IDBRequest} ask */
async function ifPossible(mode, ask) {
  try {
    const database = await (opened ??= open());
    return await answer(ask(database.transaction(SOUNDS, mode).objectStore(SOUNDS)));
  } catch {
    return undefined;
  }
}

/** @param {string} url @returns {Promise<ArrayBuffer | undefined>} */
export async function stored(url) {
  return (await ifPossible("readonly", (sounds) => sounds.get(url)))?.bytes;
}

/** Bytes and not a Blob, which Safari's private windows refuse. @param {string} url @param {ArrayBuffer} bytes */
export async function store(url, bytes) {
  await ifPossible("readwrite", (sounds) => sounds.put({ bytes, time: Date.now() }, url));
}

/** Delete the sounds whose addresses start with `prefix`. @param {string} prefix */
export async function forget(prefix) {
  await ifPossible("readwrite", (sounds) => sounds.delete(IDBKeyRange.bound(prefix, `${prefix}\uffff`)));
}
