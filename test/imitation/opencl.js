// The bare OpenCL API, for showing what an imitation does with no library in between. Handles are bigints.
import koffi from 'koffi';

const loader = koffi.load('libOpenCL.so.1');

/** Every parameter of these functions fits a register, so each is passed as an integer or as an array's address. */
function prototypeFor(result, args) {
  const typeOf = (arg) => (typeof arg === 'string' ? 'str' : typeof arg === 'object' ? 'void*' : 'uint64');
  return [result, args.map(typeOf)];
}

let prototypes = 0;

function find(name, result, args) {
  if (!/(INTEL|KHR)$/.test(name)) return loader.func(name, ...prototypeFor(result, args));
  const address = loader.func('void* clGetExtensionFunctionAddressForPlatform(uint64, str)')(platform, name);
  if (!address) throw new Error(`There is no ${name}.`);
  const type = koffi.proto(`Extension${prototypes++}`, ...prototypeFor(result, args));
  return (...given) => koffi.call(address, type, ...given);
}

const errors = {
  '-5': 'OUT_OF_RESOURCES',
  '-11': 'BUILD_PROGRAM_FAILURE',
  '-13': 'MISALIGNED_SUB_BUFFER_OFFSET',
  '-30': 'INVALID_VALUE',
  '-35': 'INVALID_QUEUE_PROPERTIES',
  '-43': 'INVALID_BUILD_OPTIONS',
  '-54': 'INVALID_WORK_GROUP_SIZE',
  '-55': 'INVALID_WORK_ITEM_SIZE',
  '-59': 'INVALID_OPERATION',
  '-61': 'INVALID_BUFFER_SIZE',
};

function check(status, name) {
  if (status !== 0) throw new Error(`${name}: ${errors[status] ?? status}`);
}

/** Calls a function that returns a status. */
export const call = (name, ...args) => check(find(name, 'int', args)(...args), name);

/** The same on another thread. */
export function callOffThread(name, ...args) {
  return new Promise((resolve, reject) => {
    find(name, 'int', args).async(...args, (error, status) => (error ? reject(error) : resolve(status)));
  }).then((status) => check(status, name));
}

/** Calls a function that returns a handle or an address, and no status. */
export const get = (name, ...args) => BigInt(find(name, 'uint64', args)(...args));

/** Calls a function that returns a handle, and its status through the last parameter. */
export function make(name, ...args) {
  const status = new Int32Array(1);
  const handle = get(name, ...args, status);
  check(status[0], name);
  return handle;
}

export const list = (...values) => BigUint64Array.from(values, BigInt);

function handlesFrom(name, ...args) {
  const [handles, count] = [new BigUint64Array(8), new Uint32Array(1)];
  call(name, ...args, handles.length, handles, count);
  return [...handles.subarray(0, count[0])];
}

function bytesFrom(name, args) {
  const [bytes, size] = [Buffer.alloc(4096), list(0)];
  call(name, ...args, bytes.length, bytes, size);
  return [bytes, Number(size[0])];
}

export const askNumber = (name, ...args) => Number(bytesFrom(name, args)[0].readBigUInt64LE());

export function askText(name, ...args) {
  const [bytes, size] = bytesFrom(name, args);
  return bytes.toString('utf8', 0, size - 1);
}

export const platforms = handlesFrom('clGetPlatformIDs');
export const [platform] = platforms;
export const devices = handlesFrom('clGetDeviceIDs', platform, 0xffffffff);
export const [device] = devices;

export const contextOf = (some) => make('clCreateContext', null, some.length, list(...some), null, null);
export const context = contextOf([device]);
export const queue = make('clCreateCommandQueue', context, device, 0);

/** The last arguments of a command that has no events. */
export const noEvents = [0, null, null];

export const memoryFlags = { readWrite: 1, useHost: 8, allocateHost: 16, copyHost: 32, fineGrain: 1024 };

export function bufferOf(array, flags = memoryFlags.copyHost) {
  return make('clCreateBuffer', context, flags, array.byteLength, array);
}

export const emptyBuffer = (bytes, flags = memoryFlags.readWrite) =>
  make('clCreateBuffer', context, flags, bytes, null);

export function read(buffer, into) {
  call('clEnqueueReadBuffer', queue, buffer, 1, 0, into.byteLength, into, ...noEvents);
  return [...into];
}

/** An array over memory that the driver gave. */
export function viewOf(Type, address, length) {
  return new Type(koffi.view(koffi.decode(list(address), 'void*'), length * Type.BYTES_PER_ELEMENT));
}

/** Builds a program, and gives its kernel `k`. */
export function kernelIn(program, options = '') {
  call('clBuildProgram', program, 0, null, options, null, null);
  return make('clCreateKernel', program, 'k');
}

export function kernelOf(source, options) {
  const text = koffi.as([source], 'char**');
  return kernelIn(make('clCreateProgramWithSource', context, 1, text, null), options);
}

/** Sets the first arguments to buffers, runs the kernel and waits. */
export function run(kernel, buffers, global, local) {
  buffers.forEach((buffer, index) => call('clSetKernelArg', kernel, index, 8, list(buffer)));
  const sizes = [list(...global), local ? list(...local) : null];
  call('clEnqueueNDRangeKernel', queue, kernel, global.length, null, ...sizes, ...noEvents);
  call('clFinish', queue);
}
