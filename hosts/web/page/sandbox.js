// This thread's instances of the modules of `Code` and `Faust`. Only making one allocates.

/** @type {Map<number, { mark: number, words: Int32Array, run: (argument: number) => number }>} */
const instances = new Map();
/** @type {WebAssembly.Memory} */
let ownMemory;
/** @type {Int32Array} */
let ownWords = new Int32Array();
/**
 * While one of these is kept, the browser need not compile the same bytes again on the audio thread.
 * @type {WebAssembly.Module[]}
 */
const recent = [];
const MOST_RECENT = 32;

/** @param {Uint8Array} bytes */
export function compile(bytes) {
  const module = new WebAssembly.Module(bytes.slice());
  recent.splice(0, recent.push(module) - MOST_RECENT);
  return module;
}

/** @param {number} id */
export function has(id) {
  return instances.has(id);
}

/**
 * @param {number} id
 * @param {number} mark The address at which `id` stands for as long as the instance is wanted.
 * @param {Uint8Array} bytes
 * @param {Uint32Array} imports Places in `functions`.
 * @param {WebAssembly.Memory} memory
 * @param {WebAssembly.Table} functions
 */
export function instantiate(id, mark, bytes, imports, memory, functions) {
  ownMemory = memory;
  for (const [old, instance] of instances) {
    if (Atomics.load(wordsUpTo(instance.mark + 4), instance.mark >>> 2) !== old) {
      forget(old);
    }
  }
  try {
    const module = compile(bytes);
    const names = WebAssembly.Module.imports(module).map(({ name }, at) => [name, functions.get(imports[at])]);
    const { exports } = new WebAssembly.Instance(module, { env: Object.fromEntries(names) });
    const words = new Int32Array(/** @type {WebAssembly.Memory} */ (exports.memory).buffer);
    instances.set(id, { mark, words, run: /** @type {(argument: number) => number} */ (exports.run) });
    return true;
  } catch (error) {
    console.warn(error);
    return false;
  }
}

/** @param {number} id */
export function forget(id) {
  instances.delete(id);
}

/** @param {number} id */
export function sizeOf(id) {
  return instances.get(id)?.words.byteLength ?? 0;
}

/**
 * A view of shared memory does not grow with it.
 * @param {number} address
 */
function wordsUpTo(address) {
  if (address > ownWords.byteLength) {
    ownWords = new Int32Array(ownMemory.buffer);
  }
  return ownWords;
}

/**
 * Word by word, since `set` would need a new view each time.
 * @param {Int32Array | undefined} source
 * @param {number} from
 * @param {Int32Array | undefined} target
 * @param {number} to
 * @param {number} bytes
 */
function copy(source, from, target, to, bytes) {
  for (let word = 0; source && target && word < bytes >>> 2; word++) {
    target[(to >>> 2) + word] = source[(from >>> 2) + word];
  }
}

/** @type {(id: number, to: number, from: number, bytes: number) => void} */
export const copyIn = (id, to, from, bytes) => copy(wordsUpTo(from + bytes), from, instances.get(id)?.words, to, bytes);

/** @type {(id: number, from: number, to: number, bytes: number) => void} */
export const copyOut = (id, from, to, bytes) => copy(instances.get(id)?.words, from, wordsUpTo(to + bytes), to, bytes);

/**
 * Gives NaN if it traps.
 * @param {number} id
 * @param {number} argument
 */
export function run(id, argument) {
  try {
    return instances.get(id)?.run(argument) ?? NaN;
  } catch {
    return NaN;
  }
}
