#include "library.h"

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace sycl_node {

#ifdef _WIN32

std::wstring widen(const std::string& text) {
  const int bytes = static_cast<int>(text.size());
  std::wstring wide(text.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), bytes, wide.data(), bytes));
  return wide;
}

void* openLibrary(const std::string& name, std::string& problem, bool) {
  HMODULE library = LoadLibraryW(widen(name).c_str());
  if (library) return library;
  const DWORD error = GetLastError();
  problem = name + (error == ERROR_MOD_NOT_FOUND ? ": it, or a library that it needs, was not found"
                                                 : ": Windows error " + std::to_string(error));
  return nullptr;
}

void* findSymbol(void* library, const char* name) {
  return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
}

void* findProcessSymbol(const char* name) {
  return findSymbol(GetModuleHandleW(nullptr), name);
}

void* findSymbolBeside(const void*, const char*) {
  return nullptr;
}

void keepAddonLoaded() {
  HMODULE addon;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                     reinterpret_cast<LPCSTR>(&keepAddonLoaded), &addon);
}

#else

void* openLibrary(const std::string& name, std::string& problem, bool sharesSymbols) {
  void* library = dlopen(name.c_str(), RTLD_NOW | (sharesSymbols ? RTLD_GLOBAL : RTLD_LOCAL));
  if (!library) problem = dlerror();
  return library;
}

void* findSymbol(void* library, const char* name) {
  return dlsym(library, name);
}

void* findProcessSymbol(const char* name) {
  return dlsym(RTLD_DEFAULT, name);
}

void* findSymbolBeside(const void* address, const char* name) {
  Dl_info holder;
  void* library = dladdr(address, &holder) ? dlopen(holder.dli_fname, RTLD_NOW | RTLD_NOLOAD) : nullptr;
  return library ? dlsym(library, name) : nullptr;
}

void keepAddonLoaded() {
  Dl_info addon;
  if (dladdr(reinterpret_cast<void*>(&keepAddonLoaded), &addon)) {
    dlopen(addon.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE);
  }
}

#endif

}  // namespace sycl_node
