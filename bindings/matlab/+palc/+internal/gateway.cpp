// The one MEX file: gateway(command, handle, partition, arguments...).
// Study.m passes points as columns, which is the C ABI's row-major order.
#include <dlfcn.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "mex.h"
#include "palc.h"

namespace {

struct Failure {
    palc_status status;
    std::string message;
};

// Loads the library beside this file, so that building needs no linker flags. Go allows one copy in a process.
void *library() {
    static void *loaded = dlopen("libpalc.so.1", RTLD_NOW | RTLD_NOLOAD);
    Dl_info self;
    if (!loaded && dladdr(reinterpret_cast<void *>(&library), &self)) {
        const std::string path = self.dli_fname;
        loaded = dlopen((path.substr(0, path.rfind('/') + 1) + "libpalc.so.1").c_str(), RTLD_NOW);
    }
    if (!loaded) throw Failure{PALC_ERROR_FILE, std::string("cannot load libpalc: ") + dlerror()};
    return loaded;
}

#define PALC(name) reinterpret_cast<decltype(&palc_##name)>(dlsym(library(), "palc_" #name))

// One call from MATLAB. Calls nest when a partition function uses a study.
struct Call {
    static Call *current;
    Call *outer = std::exchange(current, this);
    std::vector<const mxArray *> in;
    std::vector<mxArray *> out;
    std::string callback_message;
    std::exception_ptr interrupt;  // Ctrl-C in a callback, which must not unwind through Go

    ~Call() { current = outer; }
};
Call *Call::current = nullptr;

void check(palc_status status) {
    if (status == PALC_OK) return;
    const Call &call = *Call::current;
    if (call.interrupt) std::rethrow_exception(call.interrupt);
    throw Failure{status, call.callback_message.empty() ? PALC(last_error)() : call.callback_message};
}

void expect(bool valid) {
    if (!valid) throw Failure{PALC_ERROR_ARGUMENT, "the gateway was called with the wrong arguments: use palc.Study"};
}

const mxArray *input(size_t i) {
    expect(i < Call::current->in.size());
    return Call::current->in[i];
}

const double *doubles(const mxArray *a, size_t least = 0) {
    expect(mxIsDouble(a) && !mxIsComplex(a) && !mxIsSparse(a) && static_cast<size_t>(mxGetNumberOfElements(a)) >= least);
    return mxGetPr(a);
}

size_t count(const mxArray *a) {
    const double value = *doubles(a, 1);
    expect(value >= 0 && value < 1e15);
    return static_cast<size_t>(value);
}

// Text travels as UTF-8 bytes, since MATLAB's characters have two bytes and Octave's one.
std::string text(const mxArray *a) {
    expect(mxIsUint8(a));
    return mxIsEmpty(a) ? "" : std::string(static_cast<const char *>(mxGetData(a)), mxGetNumberOfElements(a));
}

mxArray *matrix(size_t rows, size_t cols) { return mxCreateDoubleMatrix(static_cast<mwSize>(rows), static_cast<mwSize>(cols), mxREAL); }

double *output(size_t rows, size_t cols) {
    Call::current->out.push_back(matrix(rows, cols));
    return mxGetPr(Call::current->out.back());
}

template <class T>
void output(mxClassID type, const T *values, size_t n) {
    Call::current->out.push_back(mxCreateNumericMatrix(1, static_cast<mwSize>(n), type, mxREAL));
    std::copy_n(values, n, static_cast<T *>(mxGetData(Call::current->out.back())));
}

palc_study *study() {
    const mxArray *handle = input(1);
    expect(mxIsUint64(handle) && mxGetNumberOfElements(handle) == 1);
    return reinterpret_cast<palc_study *>(*static_cast<const std::uint64_t *>(mxGetData(handle)));
}

int label(const double *x, size_t n, size_t d, double *labels, void *) noexcept {
    Call &call = *Call::current;
    try {
        mxArray *in[] = {const_cast<mxArray *>(input(2)), matrix(d, n)}, *out[2] = {};
        std::copy_n(x, n * d, mxGetPr(in[1]));
        if (mexCallMATLABWithTrap(2, out, 2, in, "feval")) return 1;
        call.callback_message = text(out[1]);
        if (call.callback_message.empty()) std::copy_n(doubles(out[0], n), n, labels);
        for (mxArray *array : {in[1], out[0], out[1]}) mxDestroyArray(array);
        return !call.callback_message.empty();
    } catch (...) {
        call.interrupt = std::current_exception();
        return 1;
    }
}

// Reads a cell of names and values. A value is bytes, doubles, true for the partition function, or an empty cell for the default.
std::shared_ptr<palc_options> options(const mxArray *cell) {
    palc_options *o = nullptr;
    check(PALC(options_create)(&o));
    std::shared_ptr<palc_options> owner(o, PALC(options_destroy));
    expect(mxIsCell(cell));
    for (size_t i = 0; i + 1 < mxGetNumberOfElements(cell); i += 2) {
        const std::string name = text(mxGetCell(cell, static_cast<mwIndex>(i)));
        const mxArray *value = mxGetCell(cell, static_cast<mwIndex>(i + 1));
        if (mxIsLogical(value))
            check(PALC(options_set_partition)(o, label, nullptr));
        else if (mxIsDouble(value))
            check(PALC(options_set_array)(o, name.c_str(), doubles(value), mxGetN(value), mxGetM(value)));
        else
            check(PALC(options_set_text)(o, name.c_str(), mxIsCell(value) ? nullptr : text(value).c_str()));
    }
    return owner;
}

template <class Function, class... Source>
void open(Function function, Source... source) {
    palc_study *opened = nullptr;
    check(function(source..., options(input(3)).get(), &opened));
    const auto handle = reinterpret_cast<std::uint64_t>(opened);
    output(mxUINT64_CLASS, &handle, 1);
}

size_t n() { return mxGetN(input(3)); }
size_t d() { return mxGetM(input(3)); }

template <class Function, class... Rest>
void at_points(Function function, Rest... rest) {
    check(function(study(), doubles(input(3)), n(), d(), rest...));
}

template <class Function, class... Before>
void two_columns(Function function, Before... before) {
    double *first = output(n(), 1), *second = output(n(), 1);
    at_points(function, before..., first, second);
}

void suggest() {
    const size_t inputs = count(input(3)), q = count(input(4));
    check(PALC(suggest)(study(), output(inputs, std::min<size_t>(q, 100000)), q, inputs));  // a huge batch is refused unwritten
}

void get() {
    size_t rows = 0, cols = 0;
    check(PALC(get)(study(), text(input(3)).c_str(), nullptr, 0, &rows, &cols));
    check(PALC(get)(study(), text(input(3)).c_str(), output(cols, rows), rows * cols, nullptr, nullptr));
}

void get_text() {
    size_t length = 0;
    check(PALC(get_text)(study(), text(input(3)).c_str(), nullptr, 0, &length));
    std::string value(length + 1, '\0');
    check(PALC(get_text)(study(), text(input(3)).c_str(), &value[0], value.size(), nullptr));
    output(mxUINT8_CLASS, value.data(), length);
}

const std::map<std::string, void (*)()> commands = {
    {"create", [] {
         const size_t inputs = mxGetNumberOfElements(input(4));
         open(PALC(create), doubles(input(4)), doubles(input(5), inputs), inputs);
     }},
    {"load", [] { open(PALC(load), text(input(4)).c_str()); }},
    {"from_json", [] { open(PALC(from_json), text(input(4)).c_str()); }},
    {"destroy", [] { check(PALC(destroy)(study())); }},
    {"configure", [] { check(PALC(configure)(study(), options(input(3)).get())); }},
    {"save", [] { check(PALC(save)(study(), text(input(3)).c_str())); }},
    {"suggest", suggest},
    {"observe", [] { at_points(PALC(observe), doubles(input(4), n())); }},
    {"fail", [] { at_points(PALC(fail)); }},
    {"retry", [] { at_points(PALC(retry)); }},
    {"withdraw", [] { at_points(PALC(withdraw)); }},
    {"correct", [] { check(PALC(correct)(study(), count(input(3)), *doubles(input(4), 1))); }},
    {"remove", [] { check(PALC(remove)(study(), count(input(3)))); }},
    {"begin_run", [] { check(PALC(begin_run)(study(), count(input(3)))); }},
    {"mean", [] { at_points(PALC(predict), output(n(), 1), nullptr); }},
    {"predict", [] { two_columns(PALC(predict)); }},
    {"interval", [] { two_columns(PALC(interval), *doubles(input(4), 1)); }},
    {"gradient", [] { at_points(PALC(gradient), output(d(), n())); }},
    {"score", [] { at_points(PALC(score), output(n(), 1)); }},
    {"region", [] { two_columns(PALC(region)); }},
    {"get", get},
    {"get_text", get_text},
};

const char *identifier(palc_status status) {
    static const char *const by_status[] = {
        "", "palc:argument", "palc:handle", "palc:stopped", "palc:callback", "palc:busy",
        "palc:memory", "palc:file", "palc:notSaved", "palc:cancelled", "palc:forked"};
    return status <= PALC_ERROR_FORKED ? by_status[status] : "palc:internal";
}

}  // namespace

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    if (!mexIsLocked()) mexLock();  // live studies point to label()
    static char message[4096];
    palc_status status = PALC_OK;
    try {
        Call call;
        call.in.assign(prhs, prhs + nrhs);
        const auto command = commands.find(text(input(0)));
        expect(command != commands.end());
        command->second();
        std::copy_n(call.out.begin(), std::min(call.out.size(), static_cast<size_t>(std::max(nlhs, 1))), plhs);
    } catch (const Failure &failure) {
        status = failure.status;
        std::snprintf(message, sizeof message, "%s", failure.message.c_str());
    }
    // This does not return, so nothing is left to destroy.
    if (status != PALC_OK) mexErrMsgIdAndTxt(identifier(status), "%s", message);
}
