// PoCL before 6 miscounts the uses of a kernel's compiled forms, and aborts when launches of two sizes
// overlap. No vendor does that, and ordering the launches would hide a missing edge. This library is loaded
// ahead of PoCL and replaces the function that counts down, so compiled forms stay loaded until the process
// ends.
extern "C" void pocl_release_dlhandle_cache(void*) {}
