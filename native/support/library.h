// Shared libraries, opened at run time and never closed: drivers leave threads running in them.
#pragma once

#include <string>

namespace sycl_node {

#ifdef _WIN32
// From UTF-8. Windows reads narrow strings in a code page that lacks most letters.
std::wstring widen(const std::string& text);
#endif

// Returns null and says why in `problem` if the library cannot be opened.
void* openLibrary(const std::string& name, std::string& problem, bool sharesSymbols = false);

void* findSymbol(void* library, const char* name);

// Looks in the executable and in preloaded libraries.
void* findProcessSymbol(const char* name);

// Looks in the library that holds an address. Always null on Windows.
void* findSymbolBeside(const void* address, const char* name);

// Node unloads an addon with the worker that loaded it, while drivers may still call back into it.
void keepAddonLoaded();

}  // namespace sycl_node
