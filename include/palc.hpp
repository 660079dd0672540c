// libpalc for C++17. palc.h documents each call. SPDX-License-Identifier: BSD-3-Clause
#ifndef PALC_HPP
#define PALC_HPP

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <initializer_list>
#include <limits>
#include <locale>
#include <map>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "palc.h"

namespace palc {

// What a function of yours threw is nested in it: see std::rethrow_if_nested.
class Error : public std::runtime_error {
public:
    Error(palc_status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    palc_status status() const noexcept { return status_; }

private:
    palc_status status_;
};

using Point = std::vector<double>;

// Rows of equal length. One point or a list of points converts to it.
class Matrix {
public:
    Matrix(Point row) : rows_(1), cols_(row.size()), values_(std::move(row)) {}
    Matrix(std::initializer_list<double> row) : Matrix(Point(row)) {}
    Matrix(std::initializer_list<Point> rows) : Matrix(std::vector<Point>(rows)) {}
    Matrix(const std::vector<Point> &rows) : rows_(rows.size()), cols_(rows.empty() ? 0 : rows[0].size()) {
        for (const Point &row : rows) {
            if (row.size() != cols_) throw Error(PALC_ERROR_ARGUMENT, "the rows of a matrix differ in length");
            values_.insert(values_.end(), row.begin(), row.end());
        }
    }
    static Matrix row_major(std::vector<double> values, std::size_t cols) {
        Matrix m(std::move(values));
        m.rows_ = cols ? m.values_.size() / cols : 0;
        m.cols_ = cols;
        if (m.rows_ * cols != m.values_.size()) throw Error(PALC_ERROR_ARGUMENT, "the values of a matrix do not fill whole rows");
        return m;
    }

    std::size_t rows() const noexcept { return rows_; }
    std::size_t cols() const noexcept { return cols_; }
    const std::vector<double> &values() const noexcept { return values_; }
    double operator()(std::size_t i, std::size_t j) const { return values_.at(i * cols_ + j); }
    Point row(std::size_t i) const {
        Point point(cols_);
        for (std::size_t j = 0; j < cols_; j++) point[j] = (*this)(i, j);
        return point;
    }

private:
    std::size_t rows_, cols_;
    std::vector<double> values_;
};

// Answers are flat: the outputs of the first point, then those of the second, and so on.
struct Prediction {
    std::vector<double> mean, sd;
};
struct Interval {
    std::vector<double> lower, upper;
};
struct Location {
    std::vector<std::int64_t> label;
    std::vector<double> certainty;
};
struct Best {
    Point x;
    std::vector<double> mean, sd;  // of each output
    double probability;            // that it meets every limit
    bool likely;                   // if not, no design is, and this is the nearest
};
struct Exceedance {
    double probability, lower, upper;
};
// An Exceedance, with the share of the inputs where runs give no result. That is in probability and upper, not in lower.
struct Risk : Exceedance {
    double failing;
};
struct Match : Best {
    double misfit;  // the distance from the target to expect, in the norm that was asked for
};
// Values by the name of an output or a field.
using Targets = std::map<std::string, std::vector<double>>;
// A field's values at places of their own: a row of coordinates for each place, and its components in turn.
struct At {
    Matrix where;
    std::vector<double> values;
};
// The named parts of an answer: docs/options.md lists them. The text "warnings" has one on each line.
struct Answer {
    std::map<std::string, Matrix> arrays;
    std::map<std::string, std::string> texts;
    const Matrix &operator[](const std::string &name) const { return arrays.at(name); }
};
// Draws of the inputs, given measurements.
struct Calibration {
    Matrix samples;         // a row for each draw; NaN for an input that differs between the experiments
    Targets noise_sd;       // given or inferred: one value, or one for each component
    double effective_size;  // how many independent draws the samples are worth
    std::string warnings;   // one on each line
};
struct Front {
    Matrix x, mean, sd;  // a row for each design
    std::vector<double> probability;
};
struct Sensitivity {
    std::vector<double> first, total, first_sd, total_sd;  // one for each input
};

namespace detail {

using Function = std::function<double(const Point &)>;
using Callback = std::shared_ptr<Function>;

// An exception must not unwind through the library, so it waits here until the call has returned.
inline thread_local std::exception_ptr thrown;

template <class Body>
int trap(Body &&body) noexcept {
    try {
        body();
        return 0;
    } catch (...) {
        thrown = std::current_exception();
        return 1;
    }
}

inline void check(palc_status status) {
    if (status == PALC_OK) return;
    if (status != PALC_ERROR_CALLBACK || !thrown) throw Error(status, palc_last_error());
    try {
        std::rethrow_exception(std::exchange(thrown, nullptr));
    } catch (const std::exception &cause) {
        std::throw_with_nested(Error(status, std::string("a callback threw: ") + cause.what()));
    } catch (...) {
        std::throw_with_nested(Error(status, "a callback threw"));
    }
}

inline int at_each_point(const double *x, std::size_t n, std::size_t d, double *values, void *user) noexcept {
    return trap([&] {
        for (std::size_t i = 0; i < n; i++) values[i] = (*static_cast<Function *>(user))(Point(x + i * d, x + (i + 1) * d));
    });
}

struct Destroy {
    void operator()(palc_study *study) const noexcept { palc_destroy(study); }
    void operator()(palc_options *options) const noexcept { palc_options_destroy(options); }
    void operator()(palc_surrogate *surrogate) const noexcept { palc_surrogate_destroy(surrogate); }
    void operator()(palc_answer *answer) const noexcept { palc_answer_destroy(answer); }
};

inline std::string join(const std::vector<std::string> &parts, char separator) {
    std::string joined;
    for (const std::string &part : parts) {
        if (part.find(separator) != std::string::npos) throw Error(PALC_ERROR_ARGUMENT, "\"" + part + "\" has a tab or a line break");
        joined += part + separator;
    }
    return joined.substr(0, joined.size() - 1);
}

// A word, and then numbers that read back exactly.
inline std::string spell(const std::string &word, const std::vector<double> &values) {
    std::ostringstream line;
    line.imbue(std::locale::classic());
    line.precision(std::numeric_limits<double>::max_digits10);
    line << word;
    for (double value : values) line << ' ' << value;
    return line.str();
}

template <class Getter, class Handle>
Matrix numbers(Getter get, Handle *handle, const std::string &name) {
    std::vector<double> values;
    for (std::size_t rows = 0, cols = 0, capacity = 0;; capacity = values.size()) {
        check(get(handle, name.c_str(), values.data(), capacity, &rows, &cols));
        values.resize(rows * cols);
        if (values.size() <= capacity) return Matrix::row_major(std::move(values), cols);
    }
}

template <class Getter, class Handle>
std::string text(Getter get, Handle *handle, const std::string &name) {
    std::string value;
    for (std::size_t length = 0, had = 0;; had = length) {
        check(get(handle, name.c_str(), value.data(), had + 1, &length));
        value.resize(length);
        if (length <= had) return value;
    }
}

// What a Study and a Surrogate share: a handle, and the ways to call with it.
template <class Handle>
class Owner {
public:
    Handle *handle() const noexcept { return handle_.get(); }

protected:
    template <class Call, class... Rest>
    void at(Call call, const Matrix &x, Rest... rest) const {
        const std::size_t rows = x.values().empty() ? 0 : x.rows();  // a moved-from matrix has no values
        check(call(handle(), x.values().data(), rows, x.rows() ? x.cols() : inputs_, rest...));
    }
    template <class Call>
    std::vector<double> means(Call call, const Matrix &x) const {
        std::vector<double> mean(x.rows() * outputs_);
        at(call, x, mean.data(), nullptr);
        return mean;
    }
    template <class Pair, class Call, class... Before>
    Pair pair(Call call, const Matrix &x, Before... before) const {
        std::vector<double> first(x.rows() * outputs_), second(first);
        at(call, x, before..., first.data(), second.data());
        return {std::move(first), std::move(second)};
    }
    template <class Call>
    Matrix gradients(Call call, const Matrix &x) const {
        std::vector<double> gradient(x.values().size() * outputs_);
        at(call, x, gradient.data());
        return Matrix::row_major(std::move(gradient), x.rows() ? x.cols() : inputs_);
    }
    template <class Call>
    Location locate(Call call, const Matrix &x) const {
        auto [labels, certainty] = pair<Prediction>(call, x);
        Location found{{}, std::move(certainty)};
        for (double label : labels) found.label.push_back(static_cast<std::int64_t>(label));
        return found;
    }

    std::vector<Callback> callbacks_;
    std::unique_ptr<Handle, Destroy> handle_;
    std::size_t inputs_ = 0, outputs_ = 0;
};

template <class Handle>
class Questions;

}  // namespace detail

// One input of a study.
struct Input {
    std::string name;
    double lower, upper;
    std::string kind = "real";

    static Input integer(std::string name, double lower, double upper) { return {std::move(name), lower, upper, "integer"}; }
    static Input levels(std::string name, std::vector<double> values) {
        const std::string kind = detail::spell("levels", values);
        if (values.empty()) values.push_back(NAN);
        const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
        return {std::move(name), *lowest, *highest, kind};
    }
    // In a point, a choice is the position of its label, from 0.
    static Input choice(std::string name, std::initializer_list<std::string> labels) { return choice(std::move(name), std::vector(labels)); }
    static Input choice(std::string name, const std::vector<std::string> &labels) {
        return {std::move(name), 0, static_cast<double>(labels.size()) - 1, "choice\t" + detail::join(labels, '\t')};
    }
    // The level of the solver, with the cost of a run at each. It is written as a choice is.
    static Input fidelity(std::string name, const std::vector<std::string> &labels, const std::vector<double> &costs) {
        return {std::move(name), 0, static_cast<double>(labels.size()) - 1, detail::spell("fidelity", costs) + '\t' + detail::join(labels, '\t')};
    }
    // These vary by chance. All but the last take the input's own mean and standard deviation.
    static Input normal(std::string name, double mean, double sd) { return {std::move(name), 0, 1, detail::spell("normal", {mean, sd})}; }
    static Input lognormal(std::string name, double mean, double sd) { return {std::move(name), 0, 1, detail::spell("lognormal", {mean, sd})}; }
    static Input gumbel(std::string name, double mean, double sd) { return {std::move(name), 0, 1, detail::spell("gumbel", {mean, sd})}; }
    static Input weibull(std::string name, double mean, double sd) { return {std::move(name), 0, 1, detail::spell("weibull", {mean, sd})}; }
    static Input uniform(std::string name, double low, double high) { return {std::move(name), 0, 1, detail::spell("uniform", {low, high})}; }
};

// Options by name, as docs/options.md lists them: Options().set("seed", 1).set("kernel", "rbf").
class Options {
public:
    template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
    Options &set(const std::string &name, Number value) {
        const bool rounds = std::is_integral_v<Number> && static_cast<double>(value) >= 0x1p53;
        if (rounds && name == "seed") return put(name, std::to_string(value));  // all 64 bits
        return put(name, Matrix{static_cast<double>(value)});
    }
    Options &set(const std::string &name, const char *text) { return text ? put(name, std::string(text)) : reset(name); }
    Options &set(const std::string &name, const std::string &text) { return put(name, text); }
    Options &set(const std::string &name, const Matrix &values) { return put(name, values); }
    Options &set(const std::string &name, std::initializer_list<double> values) { return put(name, Matrix(values)); }
    Options &reset(const std::string &name) { return put(name, std::monostate()); }
    // region gives the label of one point.
    Options &partition(std::function<std::int64_t(const Point &)> region) {
        return put("partition", std::make_shared<detail::Function>([region](const Point &x) { return static_cast<double>(region(x)); }));
    }
    // allowed says whether one point may be run.
    Options &feasible(std::function<bool(const Point &)> allowed) { return put("feasible", std::make_shared<detail::Function>(allowed)); }
    Options &outputs(std::initializer_list<std::string> names) { return outputs(std::vector(names)); }
    Options &outputs(const std::vector<std::string> &names) { return put("outputs", detail::join(names, '\n')); }
    // Adds a field. where may give a row of coordinates for each place.
    Options &field(const std::string &name, const std::vector<std::size_t> &shape, const Matrix &where = Point()) {
        std::vector<std::string> words{name};
        for (std::size_t length : shape) words.push_back(std::to_string(length));
        return where.values().empty() ? add_line("fields", words) : add_line("fields", words).set("where:" + name, where);
    }
    // Adds an output that is a summary of a field, such as "max".
    Options &derived(const std::string &name, const std::string &summary, const std::string &of) { return add_line("derived", {name, summary, of}); }
    // Adds an objective of the goal "pareto". direction is "minimize" or "maximize".
    Options &objective(const std::string &name, const std::string &direction) { return add_line("objective", {name, direction}); }
    // Sets word:name to a field's values at places of their own. word is "target", "measured" or "seen".
    Options &target(const std::string &word, const std::string &name, const At &values) {
        const std::string places = word == "seen" ? "seen_at" : "at" + word.substr(std::min(word.find('#'), word.size()));
        return set(word + ":" + name, values.values).set(places + ":" + name, values.where);
    }
    // Sets word:name for each of some targets.
    Options &targets(const std::string &word, const Targets &values) {
        for (const auto &[name, value] : values) set(word + ":" + name, value);
        return *this;
    }
    // The word for experiment k, or for typical target k, counting from 1: targets(Options::numbered("measured", 2), hot).
    static std::string numbered(const std::string &word, std::size_t k) { return word + '#' + std::to_string(k); }

private:
    friend class Study;
    template <class>
    friend class detail::Questions;
    using Callback = detail::Callback;
    using Value = std::variant<std::monostate, std::string, Matrix, Callback>;

    Options &put(const std::string &name, Value value) {
        values_.insert_or_assign(name, std::move(value));
        return *this;
    }

    Options &add_line(const std::string &name, const std::vector<std::string> &words) {
        const auto *lines = std::get_if<std::string>(&values_[name]);
        return put(name, (lines ? *lines + '\n' : std::string()) + detail::join(words, '\t'));
    }

    std::unique_ptr<palc_options, detail::Destroy> native(std::vector<Callback> &keep_alive) const {
        palc_options *options = nullptr;
        detail::check(palc_options_create(&options));
        std::unique_ptr<palc_options, detail::Destroy> owner(options);
        for (const auto &[name, value] : values_) {
            if (const auto *m = std::get_if<Matrix>(&value)) {
                detail::check(palc_options_set_array(options, name.c_str(), m->values().data(), m->rows(), m->cols()));
            } else if (const auto *callback = std::get_if<Callback>(&value)) {
                keep_alive.push_back(*callback);
                const auto set_function = name == "feasible" ? palc_options_set_feasible : palc_options_set_partition;
                detail::check(set_function(options, detail::at_each_point, callback->get()));
            } else {
                const auto *text = std::get_if<std::string>(&value);
                detail::check(palc_options_set_text(options, name.c_str(), text ? text->c_str() : nullptr));
            }
        }
        return owner;
    }

    std::map<std::string, Value> values_;
};

namespace detail {

// The questions with arguments that a Study and a Surrogate both answer. fixed is empty, or has a value for each input,
// and NaN leaves one free.
template <class Handle>
class Questions : public Owner<Handle> {
public:
    Answer ask(const std::string &question, const Options &arguments = {}) const {
        std::vector<Callback> none;
        palc_answer *found = nullptr;
        check(put(this->handle(), question.c_str(), arguments.native(none).get(), &found));
        const std::unique_ptr<palc_answer, Destroy> owner(found);
        std::istringstream arrays(text(palc_answer_get_text, found, "arrays")), texts(text(palc_answer_get_text, found, "texts"));
        Answer answer;
        for (std::string name; arrays >> name;) answer.arrays.emplace(name, numbers(palc_answer_get, found, name));
        for (std::string name; texts >> name;) answer.texts.emplace(name, text(palc_answer_get_text, found, name));
        return answer;
    }
    Prediction predict_field(const std::string &name, const Matrix &x) const {
        const Answer found = ask("predict", Options().set("output", name).set("x", x));
        return {found["mean"].values(), found["sd"].values()};
    }
    // The same at other places than the field's own, with a row of coordinates for each.
    Prediction predict_field(const std::string &name, const Matrix &x, const Matrix &where) const {
        const Answer found = ask("predict", Options().set("output", name).set("x", x).set("where", where));
        return {found["mean"].values(), found["sd"].values()};
    }
    Match match(const Targets &targets, const Point &fixed = {}) const { return match(holding(fixed).targets("target", targets)); }
    // The same with any of its options: match(Options().targets("target", wanted).set("norm", "max").set("at_most", 4)).
    // As a template, it leaves a list in braces to the call above.
    template <class Given, std::enable_if_t<std::is_same_v<Given, Options>, int> = 0>
    Match match(const Given &arguments) const {
        const Answer found = ask("match", arguments);
        return {design(found), found["misfit"](0, 0)};
    }
    // A row for each draw of the inputs.
    Matrix calibrate(const Targets &measured, const Targets &noise_sd, const Point &fixed = {}) const {
        return ask("calibrate", holding(fixed).targets("measured", measured).targets("noise_sd", noise_sd))["samples"];
    }
    // The same with any of its options: calibrate(Options().targets("measured", readings).set("discrepancy", true)).
    Calibration calibrate(const Options &arguments) const {
        const Answer found = ask("calibrate", arguments);
        Calibration fit{found["samples"], {}, found["effective_size"](0, 0), found.texts.at("warnings")};
        std::istringstream lines(found.texts.at("noise_outputs"));
        std::vector<std::string> names;
        for (std::string name; std::getline(lines, name);) names.push_back(name);
        const Matrix &noise = found["noise_sd"];
        for (std::size_t i = 0; i < noise.rows(); i++) fit.noise_sd[names.at(static_cast<std::size_t>(noise(i, 0)))].push_back(noise(i, 1));
        return fit;
    }

protected:
    static Options holding(const Point &fixed) { return fixed.empty() ? Options() : Options().set("fixed", fixed); }
    static Best design(const Answer &found) {
        return {found["x"].values(), found["y"].values(), found["sd"].values(), found["probability"](0, 0), found["likely"](0, 0) != 0};
    }

private:
    static palc_status put(palc_study *to, const char *question, palc_options *arguments, palc_answer **answer) {
        return palc_ask(to, question, arguments, answer);
    }
    static palc_status put(palc_surrogate *to, const char *question, palc_options *arguments, palc_answer **answer) {
        return palc_surrogate_ask(to, question, arguments, answer);
    }
};

}  // namespace detail

// A study's model, frozen. It moves, but does not copy. Any number of threads may use it at once.
class Surrogate : public detail::Questions<palc_surrogate> {
public:
    static Surrogate load(const std::string &path) { return Surrogate(palc_surrogate_load, path.c_str(), {}); }
    static Surrogate from_json(const std::string &json) { return Surrogate(palc_surrogate_from_json, json.c_str(), {}); }
    void save(const std::string &path) const { detail::check(palc_surrogate_save(handle(), path.c_str())); }
    void export_c(const std::string &path) const { detail::check(palc_surrogate_export(handle(), path.c_str())); }

    // For an inner loop: writes each output's mean at one point, and allocates nothing.
    void evaluate(const double *x, double *y) const { detail::check(palc_surrogate_predict(handle(), x, 1, inputs_, y, nullptr)); }
    std::vector<double> mean(const Matrix &x) const { return means(palc_surrogate_predict, x); }
    Prediction predict(const Matrix &x) const { return pair<Prediction>(palc_surrogate_predict, x); }
    Interval interval(const Matrix &x, double level = 0.95) const { return pair<Interval>(palc_surrogate_interval, x, level, 0); }
    Interval result_interval(const Matrix &x, double level = 0.95) const { return pair<Interval>(palc_surrogate_interval, x, level, 1); }
    Matrix gradient(const Matrix &x) const { return gradients(palc_surrogate_gradient, x); }
    Location region(const Matrix &x) const { return locate(palc_surrogate_region, x); }
    Matrix covariance(const Matrix &x, std::size_t output = 0) const {
        std::vector<double> covariance(x.rows() * x.rows());
        at(palc_surrogate_covariance, x, output, covariance.data());
        return Matrix::row_major(std::move(covariance), x.rows());
    }
    // A row for each joint draw.
    Matrix sample(const Matrix &x, std::size_t draws, std::uint64_t seed, std::size_t output = 0) const {
        std::vector<double> y(draws <= std::size_t{1} << 30 ? draws * x.rows() : 0);  // the library refuses more, unwritten
        at(palc_surrogate_sample, x, output, draws, seed, y.data());
        return Matrix::row_major(std::move(y), x.rows());
    }

    Matrix get(const std::string &name) const { return detail::numbers(palc_surrogate_get, handle(), name); }
    std::string get_text(const std::string &name) const { return detail::text(palc_surrogate_get_text, handle(), name); }

private:
    friend class Study;

    template <class Opener, class Source>
    Surrogate(Opener opener, Source source, std::vector<detail::Callback> callbacks) {
        palc_surrogate *surrogate = nullptr;
        detail::check(opener(source, &surrogate));
        handle_.reset(surrogate);
        callbacks_ = std::move(callbacks);
        inputs_ = get("lower").rows();
        outputs_ = get("components").rows();
    }
};

// One campaign. It moves, but does not copy. Any thread may call it, but only one at a time may give it a function.
class Study : public detail::Questions<palc_study> {
public:
    Study(const Point &lower, const Point &upper, const Options &options = {}) {
        if (lower.size() != upper.size()) throw Error(PALC_ERROR_ARGUMENT, "bounds: lower and upper differ in length");
        open(options, [&](auto *native, auto **study) { return palc_create(lower.data(), upper.data(), lower.size(), native, study); });
    }
    explicit Study(const std::vector<Input> &inputs, Options options = {}) {
        Point lower, upper;
        std::vector<std::string> names, kinds;
        for (const Input &input : inputs) {
            lower.push_back(input.lower);
            upper.push_back(input.upper);
            names.push_back(input.name);
            kinds.push_back(input.kind);
        }
        *this = Study(lower, upper, options.set("names", detail::join(names, '\n')).set("kinds", detail::join(kinds, '\n')));
    }
    static Study load(const std::string &path, const Options &options = {}) {
        Study loaded;
        loaded.open(options, [&](auto *native, auto **study) { return palc_load(path.c_str(), native, study); });
        return loaded;
    }
    static Study from_json(const std::string &json, const Options &options = {}) {
        Study loaded;
        loaded.open(options, [&](auto *native, auto **study) { return palc_from_json(json.c_str(), native, study); });
        return loaded;
    }
    void save(const std::string &path) const { detail::check(palc_save(handle(), path.c_str())); }
    void configure(const Options &options) { detail::check(palc_configure(handle(), options.native(callbacks_).get())); }
    void cancel() const noexcept { palc_cancel(handle()); }

    Point suggest() { return suggest(1).row(0); }
    Matrix suggest(std::size_t q) { return suggest(q, {}); }
    // fixed is empty, or has a value for each input, and NaN leaves one free.
    Matrix suggest(std::size_t q, const Point &fixed) {
        if (!fixed.empty()) expect("fixed", fixed, inputs_, "the study has " + std::to_string(inputs_) + " inputs");
        std::vector<double> x((q < 100000 ? q : 1) * inputs_);  // the library refuses a huge batch unwritten
        detail::check(palc_suggest_fixed(handle(), x.data(), q, inputs_, fixed.empty() ? nullptr : fixed.data()));
        return Matrix::row_major(std::move(x), inputs_);
    }
    void observe(const Matrix &x, double y) { observe(x, std::vector<double>{y}); }
    void observe(const Matrix &x, const std::vector<double> &y) { at(palc_observe, x, results("y", y, x.rows())); }
    // A row with no result is a failed run. noise_sd is empty, or has a value for each result.
    void observe_table(const Matrix &x, const std::vector<double> &y, const std::vector<double> &noise_sd = {}) {
        if (!noise_sd.empty()) expect("noise_sd", noise_sd, x.rows() * outputs_, "each output of each point needs one");
        at(palc_observe_table, x, results("y", y, x.rows()), noise_sd.empty() ? nullptr : noise_sd.data());
    }
    // A run's values of a field, moved from its own places to the field's, for its row of results.
    std::vector<double> move(const std::string &field, const At &own) const {
        return ask("move", Options().set("output", field).set("where", own.where).set("values", own.values))["values"].values();
    }
    void fail(const Matrix &x) { at(palc_fail, x); }
    void fail(const Matrix &x, const std::string &reason) { ask("fail", Options().set("x", x).set("reason", reason)); }
    void retry(const Matrix &x) { at(palc_retry, x); }
    void withdraw(const Matrix &x) { at(palc_withdraw, x); }
    void correct(std::size_t index, double y) { detail::check(palc_correct(handle(), index, y)); }
    void correct_outputs(std::size_t index, const std::vector<double> &y) { detail::check(palc_correct_outputs(handle(), index, results("y", y, 1))); }
    void remove(std::size_t index) { detail::check(palc_remove(handle(), index)); }

    // simulate returns NaN for a failed run. If it throws, the loop ends with an Error, and the point stays pending.
    void run(std::function<double(const Point &)> simulate, std::size_t budget = 0) {
        run_outputs([&](const Point &x) { return Point{simulate(x)}; }, budget);
    }
    // The same with a result for each output, and then the values of each field.
    void run_outputs(std::function<std::vector<double>(const Point &)> simulate, std::size_t budget = 0) { loop(palc_run, simulate, budget); }
    // The same until the runs have a cost in all, in the units of the study's fidelity.
    void run_to_cost(std::function<std::vector<double>(const Point &)> simulate, double cost) { loop(palc_run_to_cost, simulate, cost); }

    std::vector<double> mean(const Matrix &x) const { return means(palc_predict, x); }
    Prediction predict(const Matrix &x) const { return pair<Prediction>(palc_predict, x); }
    Interval interval(const Matrix &x, double level = 0.95) const { return pair<Interval>(palc_interval, x, level); }
    Interval result_interval(const Matrix &x, double level = 0.95) const { return pair<Interval>(palc_result_interval, x, level); }
    // A row for each output of each point.
    Matrix gradient(const Matrix &x) const { return gradients(palc_gradient, x); }
    Location region(const Matrix &x) const { return locate(palc_region, x); }
    std::vector<double> score(const Matrix &x) const { return each(palc_score, x); }
    Surrogate surrogate() const { return Surrogate(palc_surrogate_create, handle(), callbacks_); }

    std::vector<double> error() const { return get("error").values(); }
    std::vector<double> probability(const Matrix &x) const { return each(palc_probability, x); }
    std::vector<double> failure_probability(const Matrix &x) const { return each(palc_failure_probability, x); }
    Exceedance exceedance() const { return exceedance({}); }
    Exceedance exceedance(const Point &fixed) const { return risk(fixed); }
    Risk risk(const Point &fixed = {}) const {
        const Answer found = ask("exceedance", holding(fixed));
        return {{found["probability"](0, 0), found["lower"](0, 0), found["upper"](0, 0)}, found["failing"](0, 0)};
    }
    Best best() const { return best({}); }
    Best best(const Point &fixed) const { return design(ask("best", holding(fixed))); }
    Front front() const {
        const Answer found = ask("front");
        return {found["x"], found["y"], found["sd"], found["probability"].values()};
    }
    // output may be left out if there is only one.
    Sensitivity sensitivity(const std::string &output = "") const {
        const Matrix table = get(output.empty() ? "sensitivity" : "sensitivity:" + output);
        return {table.row(0), table.row(1), table.row(2), table.row(3)};
    }
    void report(const std::string &path) const { detail::check(palc_report(handle(), path.c_str())); }

    // A property or option by name, such as "x", "y", "pending" or "regions".
    Matrix get(const std::string &name) const { return detail::numbers(palc_get, handle(), name); }
    // The same for text, such as "summary", "warnings", "stop_reason" or "json".
    std::string get_text(const std::string &name) const { return detail::text(palc_get_text, handle(), name); }

private:
    Study() = default;

    template <class Opener>
    void open(const Options &options, Opener opener) {
        palc_study *study = nullptr;
        detail::check(opener(options.native(callbacks_).get(), &study));
        handle_.reset(study);
        inputs_ = get("lower").rows();
        outputs_ = get("limits").rows();
        result_size_ = static_cast<std::size_t>(get("result_size")(0, 0));
    }

    template <class Run, class Simulate, class Budget>
    void loop(Run run_until, const Simulate &simulate, Budget budget) {
        auto solve = [&](const Point &x, double *y) { std::copy_n(results("the result of simulate", simulate(x), 1), result_size_, y); };
        auto call = [](const double *x, std::size_t d, double *y, void *user) {
            return detail::trap([&] { (*static_cast<decltype(solve) *>(user))(Point(x, x + d), y); });
        };
        detail::check(run_until(handle(), budget, call, &solve));
    }

    static void expect(const std::string &name, const std::vector<double> &values, std::size_t count, const std::string &reason) {
        if (values.size() != count) throw Error(PALC_ERROR_ARGUMENT, name + " has " + std::to_string(values.size()) + " values, but " + reason);
    }
    const double *results(const std::string &name, const std::vector<double> &y, std::size_t points) const {
        expect(name, y, points * result_size_, "x has " + std::to_string(points) + " points, and each needs " + std::to_string(result_size_));
        return y.data();
    }
    template <class Call>
    std::vector<double> each(Call call, const Matrix &x) const {
        std::vector<double> values(x.rows());
        at(call, x, values.data());
        return values;
    }

    std::size_t result_size_ = 0;
};

}  // namespace palc

#endif
