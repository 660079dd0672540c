// Loads the library that lies beside the MEX file, so that building needs no path to it. Go allows one copy in a process.
#include <stdio.h>
#include <string.h>

typedef void (*any_function)(void);

#ifdef _WIN32
#include <windows.h>

static HMODULE library;

static any_function library_symbol(const char *name) { return reinterpret_cast<any_function>(GetProcAddress(library, name)); }

// Returns why it could not, or null.
static const char *library_open(void) {
    enum { LONGEST_PATH = 32768 };
    static const wchar_t name[] = L"libpalc.dll";
    static wchar_t path[LONGEST_PATH + sizeof name];
    HMODULE self;
    library = GetModuleHandleW(name);
    if (!library && GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, name, &self) && GetModuleFileNameW(self, path, LONGEST_PATH)) {
        memcpy(wcsrchr(path, L'\\') + 1, name, sizeof name);
        library = LoadLibraryW(path);
    }
    return library ? nullptr : "libpalc.dll is missing from +palc\\+internal, or is for another system";
}
#else
#include <dlfcn.h>

static void *library;

static any_function library_symbol(const char *name) { return reinterpret_cast<any_function>(dlsym(library, name)); }

static const char *library_open(void) {
#ifdef __APPLE__
    const char *name = "libpalc.1.dylib";
#else
    const char *name = "libpalc.so.1";
#endif
    char path[8192];
    Dl_info self;
    library = dlopen(name, RTLD_NOW | RTLD_NOLOAD);
    if (!library && dladdr(&library, &self)) {
        const char *slash = strrchr(self.dli_fname, '/');
        snprintf(path, sizeof path, "%.*s%s", slash ? static_cast<int>(slash + 1 - self.dli_fname) : 0, self.dli_fname, name);
        library = dlopen(path, RTLD_NOW);
    }
    return library ? nullptr : dlerror();
}
#endif

// Returns a message, or null once the library is ready.
static const char *library_load(void) {
    static char message[9000];
    static bool ready;
    if (ready) return nullptr;
    const char *cause = library_open();
    if (!cause && !library_symbol("palc_ask")) cause = "an earlier release is in this process; restart it";
    ready = !cause;
    const char *hint = "";
#ifdef __APPLE__
    hint = "; it must be built for this MATLAB's processor, and a downloaded one needs: xattr -dr com.apple.quarantine +palc";
#endif
    if (cause) snprintf(message, sizeof message, "cannot load libpalc: %s%s", cause, hint);
    return cause ? message : nullptr;
}
