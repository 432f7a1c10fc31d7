// IndexedDB, with promises.

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
export function result(request) {
  return new Promise((resolve, reject) =>
    Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }),
  );
}

/**
 * Resolves once it is stored.
 * @param {IDBTransaction} transaction
 */
export function finish(transaction) {
  transaction.commit();
  return new Promise((oncomplete, reject) =>
    Object.assign(transaction, { oncomplete, onabort: () => reject(transaction.error) }),
  );
}
