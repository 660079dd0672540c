// The one MEX file: [status, answers...] = gateway(command, handle, functions, arguments...).
// After a failure the first answer is the message. Points come as columns, which is the C ABI's row-major order.
//
// MATLAB compiles this as C++11 and loads its own, older libstdc++, so nothing here uses the C++ library.
// It is C++ only because Ctrl-C in a callback is an exception, which must not unwind through Go.
#include <stdint.h>
#include <string.h>

#include "library.h"
#include "mex.h"
#include "palc.h"

// Octave's libstdc++ is the compiler's own, so there the exception can be passed on.
#if defined(HAVE_OCTAVE) && !defined(MATLAB_MEX_FILE)
#define RETHROWS
#include <exception>
#endif

#define PALC(name) reinterpret_cast<decltype(&palc_##name)>(library_symbol("palc_" #name))

namespace {

enum { HANDLE = 1, FUNCTIONS, FIRST_ARGUMENT };
const size_t MOST_VALUES = 1 << 30, MOST_POINTS = 100000;  // past these, the library refuses and writes nothing

mxArray *matrix(size_t rows, size_t cols) { return mxCreateDoubleMatrix(static_cast<mwSize>(rows), static_cast<mwSize>(cols), mxREAL); }
mxArray *row(mxClassID type, size_t n) { return mxCreateNumericMatrix(1, static_cast<mwSize>(n), type, mxREAL); }
size_t size(const mxArray *a) { return static_cast<size_t>(mxGetNumberOfElements(a)); }
bool is_doubles(const mxArray *a) { return mxIsDouble(a) && !mxIsComplex(a) && !mxIsSparse(a); }

// Text travels as UTF-8 bytes, since MATLAB's characters have two bytes and Octave's one. The host frees the copy.
const char *text(const mxArray *a) {
    char *copy = static_cast<char *>(mxCalloc(size(a) + 1, 1));
    if (size(a)) memcpy(copy, mxGetData(a), size(a));
    return copy;
}

mxArray *bytes(const char *value) {
    mxArray *a = row(mxUINT8_CLASS, strlen(value));
    if (size(a)) memcpy(mxGetData(a), value, size(a));
    return a;
}

// One call from MATLAB. Calls nest when a callback uses a study.
struct Call {
    const mxArray **in;
    bool frozen;  // the handle is a surrogate's
    mxArray *out[2];
    int answers;
    const char *message;  // in place of the library's
#ifdef RETHROWS
    std::exception_ptr interrupt;
#endif

    uintptr_t handle() const { return static_cast<uintptr_t>(*static_cast<const uint64_t *>(mxGetData(in[HANDLE]))); }
    palc_study *study() const { return reinterpret_cast<palc_study *>(handle()); }
    palc_surrogate *surrogate() const { return reinterpret_cast<palc_surrogate *>(handle()); }
    palc_answer *found() const { return reinterpret_cast<palc_answer *>(handle()); }

    const mxArray *argument(int i) const { return in[FIRST_ARGUMENT + i]; }
    const double *doubles(int i) const { return size(argument(i)) ? mxGetPr(argument(i)) : nullptr; }
    size_t count(int i) const { return static_cast<size_t>(*doubles(i)); }
    const char *name(int i) const { return text(argument(i)); }
    size_t n() const { return mxGetN(argument(0)); }
    size_t d() const { return mxGetM(argument(0)); }
    size_t m() const {
        size_t outputs = 0;
        if (frozen) PALC(surrogate_get)(surrogate(), "components", nullptr, 0, &outputs, nullptr);
        if (!frozen) PALC(get)(study(), "limits", nullptr, 0, &outputs, nullptr);
        return outputs;
    }
    size_t result_size() const {
        double values = 0;
        PALC(get)(study(), "result_size", &values, 1, nullptr, nullptr);
        return static_cast<size_t>(values);
    }

    double *answer(size_t rows, size_t cols) {
        const bool refused = cols && rows > MOST_VALUES / cols;
        out[answers] = refused ? matrix(1, 1) : matrix(rows, cols);
        return mxGetPr(out[answers++]);
    }
    palc_status answer_handle(palc_status status, const void *opened) {
        out[answers] = row(mxUINT64_CLASS, 1);
        *static_cast<uint64_t *>(mxGetData(out[answers++])) = reinterpret_cast<uintptr_t>(opened);
        return status;
    }
    palc_status misuse() {
        message = "this is internal, and was called with the wrong arguments: use palc.Study";
        return PALC_ERROR_ARGUMENT;
    }
};
Call *current;

int call_back(const double *x, size_t n, size_t d, double *values, void *name) {
    Call &call = *current;
    int failed = 1;
    try {
        mxArray *in[] = {const_cast<mxArray *>(call.in[FUNCTIONS]), mxCreateString(static_cast<char *>(name)), matrix(d, n)}, *out[2] = {};
        memcpy(mxGetPr(in[2]), x, n * d * sizeof *x);
        if (!mexCallMATLABWithTrap(2, out, 3, in, "palc.internal.callBack")) {
            failed = size(out[1]) || !is_doubles(out[0]) || size(out[0]) != n;
            if (failed) call.message = text(out[1]);
            if (!failed) memcpy(values, mxGetPr(out[0]), n * sizeof *values);
            mxDestroyArray(out[0]), mxDestroyArray(out[1]);
        }
        mxDestroyArray(in[1]), mxDestroyArray(in[2]);
    } catch (...) {
        call.message = "the function was interrupted";
#ifdef RETHROWS
        call.interrupt = std::current_exception();
#endif
    }
    current = &call;
    return failed;
}

// A value is bytes, doubles, true for a function, or an empty cell for the default.
palc_status set_option(Call &c, palc_options *options, const mxArray *key, const mxArray *value) {
    static char partition[] = "partition", feasible[] = "feasible";
    if (!key || !value || !mxIsUint8(key)) return c.misuse();
    const char *name = text(key);
    if (mxIsLogical(value) && !strcmp(name, feasible)) return PALC(options_set_feasible)(options, call_back, feasible);
    if (mxIsLogical(value)) return PALC(options_set_partition)(options, call_back, partition);
    if (is_doubles(value)) return PALC(options_set_array)(options, name, mxGetPr(value), mxGetN(value), mxGetM(value));
    return PALC(options_set_text)(options, name, mxIsUint8(value) ? text(value) : nullptr);
}

// Calls use with the options in the first argument, a cell of names and values.
template <class Use>
palc_status with_options(Call &c, Use use) {
    const mxArray *cell = c.argument(0);
    palc_options *options = nullptr;
    palc_status status = PALC(options_create)(&options);
    for (size_t i = 0; status == PALC_OK && i + 1 < size(cell); i += 2)
        status = set_option(c, options, mxGetCell(cell, static_cast<mwIndex>(i)), mxGetCell(cell, static_cast<mwIndex>(i + 1)));
    if (status == PALC_OK) status = use(options);
    if (options) PALC(options_destroy)(options);
    return status;
}

template <class Function>
palc_status open_study(Call &c, Function function) {
    palc_study *opened = nullptr;
    const palc_status status = with_options(c, [&](palc_options *options) { return function(c.name(1), options, &opened); });
    return c.answer_handle(status, opened);
}

template <class Function, class Handle>
palc_status ask(Call &c, Function function, Handle handle) {
    palc_answer *found = nullptr;
    const palc_status status = with_options(c, [&](palc_options *options) { return function(handle, c.name(1), options, &found); });
    return c.answer_handle(status, found);
}

template <class Function, class Source>
palc_status open_surrogate(Call &c, Function function, Source source) {
    palc_surrogate *opened = nullptr;
    const palc_status status = function(source, &opened);
    return c.answer_handle(status, opened);
}

template <class Function, class Handle, class... Rest>
palc_status at_points(Call &c, Function function, Handle handle, Rest... rest) {
    return function(handle, c.doubles(0), c.n(), c.d(), rest...);
}

template <class Function, class Handle, class... Before>
palc_status pair(Call &c, Function function, Handle handle, Before... before) {
    const size_t m = c.m();
    double *first = c.answer(m, c.n()), *second = c.answer(m, c.n());
    return at_points(c, function, handle, before..., first, second);
}

template <class Function>
palc_status each(Call &c, Function function) {
    return at_points(c, function, c.study(), c.answer(c.n(), 1));
}

template <class Function, class Handle>
palc_status get(Call &c, Function function, Handle handle) {
    size_t rows = 0, cols = 0;
    const palc_status status = function(handle, c.name(0), nullptr, 0, &rows, &cols);
    return status ? status : function(handle, c.name(0), c.answer(cols, rows), rows * cols, nullptr, nullptr);
}

// The text can grow between two calls: a summary gains its fit.
template <class Function, class Handle>
palc_status get_text(Call &c, Function function, Handle handle) {
    for (size_t length = 0, room = 4096;; room = length + 1) {
        char *value = static_cast<char *>(mxCalloc(room, 1));
        const palc_status status = function(handle, c.name(0), value, room, &length);
        if (status == PALC_OK && length >= room) continue;
        c.out[c.answers++] = bytes(value);
        return status;
    }
}

palc_status create(Call &c) {
    const size_t d = size(c.argument(1));
    if (size(c.argument(2)) != d) return c.misuse();
    palc_study *opened = nullptr;
    const palc_status status = with_options(c, [&](palc_options *options) { return PALC(create)(c.doubles(1), c.doubles(2), d, options, &opened); });
    return c.answer_handle(status, opened);
}

palc_status configure(Call &c) {
    return with_options(c, [&](palc_options *options) { return PALC(configure)(c.study(), options); });
}

palc_status suggest(Call &c) {
    const size_t q = c.count(1), d = c.count(2);
    if (c.doubles(0) && size(c.argument(0)) != d) return c.misuse();
    return PALC(suggest_fixed)(c.study(), c.answer(d, q < MOST_POINTS ? q : 1), q, d, c.doubles(0));
}

palc_status observe(Call &c) {
    const size_t each = c.result_size();
    if (each && (size(c.argument(1)) != c.n() * each || size(c.argument(2)) != c.n() * c.m())) return c.misuse();
    return at_points(c, PALC(observe_table), c.study(), c.doubles(1), c.doubles(2));
}

palc_status correct(Call &c) {
    return size(c.argument(1)) < c.result_size() ? c.misuse() : PALC(correct_outputs)(c.study(), c.count(0), c.doubles(1));
}

palc_status sample(Call &c) {
    const uint64_t seed = *static_cast<const uint64_t *>(mxGetData(c.argument(3)));
    return at_points(c, PALC(surrogate_sample), c.surrogate(), c.count(1), c.count(2), seed, c.answer(c.n(), c.count(2)));
}

struct Command {
    const char *name;
    const char *arguments;  // a letter for each: matrix, number, whole number, text, cell, or uint64
    palc_status (*run)(Call &);
};

#define DO(expression) [](Call &c) { return expression; }
const Command commands[] = {
    {"predict", "m", DO(pair(c, PALC(predict), c.study()))},
    {"mean", "m", DO(at_points(c, PALC(predict), c.study(), c.answer(c.m(), c.n()), nullptr))},
    {"interval", "mnw", DO(pair(c, c.count(2) ? PALC(result_interval) : PALC(interval), c.study(), *c.doubles(1)))},
    {"gradient", "m", DO(at_points(c, PALC(gradient), c.study(), c.answer(c.d() * c.m(), c.n())))},
    {"region", "m", DO(pair(c, PALC(region), c.study()))},
    {"score", "m", DO(each(c, PALC(score)))},
    {"probability", "m", DO(each(c, PALC(probability)))},
    {"failure_probability", "m", DO(each(c, PALC(failure_probability)))},
    {"allowed", "m", DO(each(c, PALC(allowed)))},
    {"get", "t", DO(get(c, PALC(get), c.study()))},
    {"get_text", "t", DO(get_text(c, PALC(get_text), c.study()))},
    {"create", "cmm", create},
    {"load", "ct", DO(open_study(c, PALC(load)))},
    {"from_json", "ct", DO(open_study(c, PALC(from_json)))},
    {"destroy", "", DO(PALC(destroy)(c.study()))},
    {"configure", "c", configure},
    {"save", "t", DO(PALC(save)(c.study(), c.name(0)))},
    {"report", "t", DO(PALC(report)(c.study(), c.name(0)))},
    {"suggest", "mww", suggest},
    {"observe", "mmm", observe},
    {"retry", "m", DO(at_points(c, PALC(retry), c.study()))},
    {"withdraw", "m", DO(at_points(c, PALC(withdraw), c.study()))},
    {"correct", "wm", correct},
    {"remove", "w", DO(PALC(remove)(c.study(), c.count(0)))},
    {"ask", "ct", DO(ask(c, PALC(ask), c.study()))},
    {"answer_get", "t", DO(get(c, PALC(answer_get), c.found()))},
    {"answer_get_text", "t", DO(get_text(c, PALC(answer_get_text), c.found()))},
    {"answer_destroy", "", DO(PALC(answer_destroy)(c.found()))},
    {"surrogate_ask", "ct", DO(ask(c, PALC(surrogate_ask), c.surrogate()))},
    {"freeze", "", DO(open_surrogate(c, PALC(surrogate_create), c.study()))},
    {"surrogate_predict", "m", DO(pair(c, PALC(surrogate_predict), c.surrogate()))},
    {"surrogate_mean", "m", DO(at_points(c, PALC(surrogate_predict), c.surrogate(), c.answer(c.m(), c.n()), nullptr))},
    {"surrogate_interval", "mnw", DO(pair(c, PALC(surrogate_interval), c.surrogate(), *c.doubles(1), c.count(2) != 0))},
    {"surrogate_gradient", "m", DO(at_points(c, PALC(surrogate_gradient), c.surrogate(), c.answer(c.d() * c.m(), c.n())))},
    {"surrogate_region", "m", DO(pair(c, PALC(surrogate_region), c.surrogate()))},
    {"surrogate_covariance", "mw", DO(at_points(c, PALC(surrogate_covariance), c.surrogate(), c.count(1), c.answer(c.n(), c.n())))},
    {"surrogate_sample", "mwwu", sample},
    {"surrogate_get", "t", DO(get(c, PALC(surrogate_get), c.surrogate()))},
    {"surrogate_get_text", "t", DO(get_text(c, PALC(surrogate_get_text), c.surrogate()))},
    {"surrogate_load", "t", DO(open_surrogate(c, PALC(surrogate_load), c.name(0)))},
    {"surrogate_from_json", "t", DO(open_surrogate(c, PALC(surrogate_from_json), c.name(0)))},
    {"surrogate_destroy", "", DO(PALC(surrogate_destroy)(c.surrogate()))},
    {"surrogate_save", "t", DO(PALC(surrogate_save)(c.surrogate(), c.name(0)))},
    {"surrogate_export", "t", DO(PALC(surrogate_export)(c.surrogate(), c.name(0)))},
};

bool is_a(char letter, const mxArray *a) {
    switch (letter) {
    case 'm': return is_doubles(a);
    case 'n': return is_doubles(a) && size(a) == 1;
    case 'w': return is_a('n', a) && *mxGetPr(a) >= 0 && *mxGetPr(a) < 1e15;
    case 't': return mxIsUint8(a);
    case 'u': return mxIsUint64(a) && size(a) == 1;
    default: return mxIsCell(a);
    }
}

palc_status dispatch(Call &c, int given) {
    c.message = library_load();
    if (c.message) return PALC_ERROR_FILE;
    char name[32];
    if (given < FIRST_ARGUMENT || !mxIsChar(c.in[0]) || mxGetString(c.in[0], name, sizeof name) || !is_a('u', c.in[HANDLE])) return c.misuse();
    c.frozen = strstr(name, "surrogate_") == name;
    for (const Command &command : commands) {
        if (strcmp(command.name, name)) continue;
        for (int i = 0; command.arguments[i]; i++)
            if (FIRST_ARGUMENT + i >= given || !is_a(command.arguments[i], c.argument(i))) return c.misuse();
        return command.run(c);
    }
    return c.misuse();
}

}  // namespace

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    static bool locked;  // live studies point to call_back. Asking mexIsLocked would make Octave scan its path.
    if (!locked) mexLock();
    locked = true;
    Call call = Call();
    call.in = prhs;
    current = &call;
    const palc_status status = dispatch(call, nrhs);
    current = nullptr;
#ifdef RETHROWS
    if (call.interrupt) std::rethrow_exception(call.interrupt);
#endif
    if (status != PALC_OK) call.out[0] = bytes(call.message ? call.message : PALC(last_error)());
    plhs[0] = mxCreateDoubleScalar(status);
    for (int i = 1; i < nlhs; i++) plhs[i] = i <= 2 && call.out[i - 1] ? call.out[i - 1] : matrix(0, 0);
}
