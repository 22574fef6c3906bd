// Level Zero's C API through koffi, standing in for existing native code, and the test driver's controls.
import koffi from 'koffi';

function lazyFunction(library, name, result, parameters) {
  let call;
  return (...args) =>
    (call ??= koffi.load(library()).func(name, result, parameters.split(' ').filter(Boolean)))(...args);
}

function action(name, parameters) {
  const call = lazyFunction(() => 'libze_loader.so.1', name, 'uint', parameters);
  return (...args) => {
    const result = call(...args);
    if (result !== 0) throw new Error(`${name} failed with 0x${result.toString(16)}.`);
  };
}

/** A function whose last parameter takes the new handle. */
function maker(name, parameters) {
  const call = action(name, `${parameters} void*`);
  return (...args) => {
    const handle = new BigUint64Array(1);
    call(...args, handle);
    return handle[0];
  };
}

/** A descriptor: its type, no extension, and then fields of four bytes. */
export const descriptor = (type, ...fields) => Uint32Array.of(type, 0, 0, 0, ...fields, 0);

export const types = { context: 0xd, queue: 0xe, pool: 0x10, event: 0x11, deviceMemory: 0x15 };

export const ze = {
  createContext: maker('zeContextCreate', 'uint64 void*'),
  createList: maker('zeCommandListCreateImmediate', 'uint64 uint64 void*'),
  createPool: maker('zeEventPoolCreate', 'uint64 void* uint void*'),
  createEvent: maker('zeEventCreate', 'uint64 void*'),
  allocate: maker('zeMemAllocDevice', 'uint64 void* size_t size_t uint64'),
  destroyContext: action('zeContextDestroy', 'uint64'),
  destroyList: action('zeCommandListDestroy', 'uint64'),
  destroyPool: action('zeEventPoolDestroy', 'uint64'),
  destroyEvent: action('zeEventDestroy', 'uint64'),
  free: action('zeMemFree', 'uint64 uint64'),
  signal: action('zeEventHostSignal', 'uint64'),
  wait: action('zeEventHostSynchronize', 'uint64 uint64'),
  fill: action('zeCommandListAppendMemoryFill', 'uint64 uint64 void* size_t size_t uint64 uint void*'),
};

const testDriver = () => process.env.ZE_TEST_DRIVER;

export const driver = {
  calls: lazyFunction(testDriver, 'zeTestCalls', 'uint64', 'str'),
  live: lazyFunction(testDriver, 'zeTestLive', 'int64', 'str'),
  blockingCopies: lazyFunction(testDriver, 'zeTestBlockingCopies', 'uint64', ''),
  inject: lazyFunction(testDriver, 'zeTestInject', 'void', 'str uint'),
};
