// (module (memory 1) (func (export "f") (result i32) (i32.load (i32.const 65536))))
const module = '0061736d010000000105016000017f030201000503010001070501016600000a0b010900418080042802000b';

/** Reads past a module's memory, which V8 notices by SIGSEGV. Gives the name of the error. */
export function trapInWebAssembly() {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(module, 'hex'))).exports.f();
  } catch (error) {
    return error.name;
  }
}
