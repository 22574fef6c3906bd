// On Windows an addon imports Node-API from "node.exe", but Electron, Bun and a renamed Node have other
// names. node-gyp and cmake-js add such a hook for Microsoft's compiler. This is the one for MinGW.
#ifdef __MINGW32__

#include <windows.h>
// After windows.h, which it needs.
#include <delayimp.h>

namespace {

// Node-API is all that is loaded with a delay.
FARPROC WINAPI importFromProgram(unsigned step, DelayLoadInfo*) {
  if (step != dliNotePreLoadLibrary) return nullptr;
  return reinterpret_cast<FARPROC>(GetModuleHandleW(nullptr));
}

}  // namespace

PfnDliHook __pfnDliNotifyHook2 = importFromProgram;

#endif
