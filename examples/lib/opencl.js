// OpenCL's C API through koffi, standing in for any existing native code. Handles are bigints.
import koffi from 'koffi';

const library = koffi.load('libOpenCL.so.1');

function check(status, name) {
  if (status !== 0) throw new Error(`${name} failed with ${status}.`);
}

/** A function that returns a status. */
function action(name, parameters) {
  const call = library.func(name, 'int', parameters.split(' '));
  return (...args) => check(call(...args), name);
}

/** A function that returns a handle, and its status through the last parameter. */
function maker(name, parameters) {
  const call = library.func(name, 'uint64', [...parameters.split(' '), 'void*']);
  return (...args) => {
    const status = new Int32Array(1);
    const handle = BigInt(call(...args, status));
    check(status[0], name);
    return handle;
  };
}

export const list = (...handles) => BigUint64Array.from(handles);

export const cl = {
  createContext: maker('clCreateContext', 'void* uint void* void* void*'),
  createQueue: maker('clCreateCommandQueue', 'uint64 uint64 uint64'),
  createBuffer: maker('clCreateBuffer', 'uint64 uint64 size_t void*'),
  createImage: maker('clCreateImage2D', 'uint64 uint64 void* size_t size_t size_t void*'),
  createProgram: maker('clCreateProgramWithSource', 'uint64 uint char** void*'),
  createKernel: maker('clCreateKernel', 'uint64 str'),
  createUserEvent: maker('clCreateUserEvent', 'uint64'),
  buildProgram: action('clBuildProgram', 'uint64 uint void* str void* void*'),
  setKernelArg: action('clSetKernelArg', 'uint64 uint size_t void*'),
  setUserEventStatus: action('clSetUserEventStatus', 'uint64 int'),
  waitForEvents: action('clWaitForEvents', 'uint void*'),
  fillBuffer: action('clEnqueueFillBuffer', 'uint64 uint64 void* size_t size_t size_t uint void* void*'),
  readBuffer: action('clEnqueueReadBuffer', 'uint64 uint64 uint size_t size_t void* uint void* void*'),
  readImage: action(
    'clEnqueueReadImage',
    'uint64 uint64 uint void* void* size_t size_t void* uint void* void*',
  ),
  finish: action('clFinish', 'uint64'),
};

const kinds = {
  Context: 0x1080,
  CommandQueue: 0x1092,
  MemObject: 0x1105,
  Program: 0x1160,
  Kernel: 0x1192,
  Event: 0x11d2,
};

/** `kind` is spelled as in clReleaseCommandQueue. */
export function release(kind, handle) {
  action(`clRelease${kind}`, 'uint64')(handle);
}

export function referenceCount(kind, handle) {
  const count = new Uint32Array(1);
  action(`clGet${kind}Info`, 'uint64 uint size_t void* void*')(handle, kinds[kind], 4, count, null);
  return count[0];
}
