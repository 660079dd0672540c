// libpalc for C++17. palc.h documents each call. SPDX-License-Identifier: BSD-3-Clause
#ifndef PALC_HPP
#define PALC_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "palc.h"

namespace palc {

// What a partition function threw is nested in it: see std::rethrow_if_nested.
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

namespace detail {

using Partition = std::function<std::int64_t(const Point &)>;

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

inline int label(const double *x, std::size_t n, std::size_t d, double *labels, void *user) noexcept {
    return trap([&] {
        for (std::size_t i = 0; i < n; i++)
            labels[i] = static_cast<double>((*static_cast<Partition *>(user))(Point(x + i * d, x + (i + 1) * d)));
    });
}

struct Destroy {
    void operator()(palc_study *study) const noexcept { palc_destroy(study); }
    void operator()(palc_options *options) const noexcept { palc_options_destroy(options); }
};

}  // namespace detail

// Options by name, as docs/options.md lists them: Options().set("seed", 1).set("kernel", "rbf").
class Options {
public:
    template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
    Options &set(const std::string &name, Number value) {
        if (std::is_integral_v<Number> && name == "seed") return put(name, std::to_string(value));  // all 64 bits
        return put(name, Matrix{static_cast<double>(value)});
    }
    Options &set(const std::string &name, const char *text) { return text ? put(name, std::string(text)) : reset(name); }
    Options &set(const std::string &name, const std::string &text) { return put(name, text); }
    Options &set(const std::string &name, const Matrix &values) { return put(name, values); }
    Options &set(const std::string &name, std::initializer_list<double> values) { return put(name, Matrix(values)); }
    Options &reset(const std::string &name) { return put(name, std::monostate()); }
    // region gives the label of one point.
    Options &partition(std::function<std::int64_t(const Point &)> region) {
        return put("partition", std::make_shared<detail::Partition>(std::move(region)));
    }

private:
    friend class Study;
    using Callback = std::shared_ptr<detail::Partition>;
    using Value = std::variant<std::monostate, std::string, Matrix, Callback>;

    Options &put(const std::string &name, Value value) {
        values_.insert_or_assign(name, std::move(value));
        return *this;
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
                detail::check(palc_options_set_partition(options, detail::label, callback->get()));
            } else {
                const auto *text = std::get_if<std::string>(&value);
                detail::check(palc_options_set_text(options, name.c_str(), text ? text->c_str() : nullptr));
            }
        }
        return owner;
    }

    std::map<std::string, Value> values_;
};

// One campaign. It moves, but does not copy. Any thread may call it, but only one at a time may give it a partition function.
class Study {
public:
    Study(const Point &lower, const Point &upper, const Options &options = {}) {
        if (lower.size() != upper.size()) throw Error(PALC_ERROR_ARGUMENT, "bounds: lower and upper differ in length");
        open(options, [&](auto *native, auto **study) { return palc_create(lower.data(), upper.data(), lower.size(), native, study); });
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
    palc_study *handle() const noexcept { return handle_.get(); }

    Point suggest() { return suggest(1).row(0); }
    Matrix suggest(std::size_t q) {
        std::vector<double> x((q < 100000 ? q : 1) * inputs_);  // the library refuses a huge batch unwritten
        detail::check(palc_suggest(handle(), x.data(), q, inputs_));
        return Matrix::row_major(std::move(x), inputs_);
    }
    void observe(const Matrix &x, double y) { observe(x, std::vector<double>{y}); }
    void observe(const Matrix &x, const std::vector<double> &y) {
        if (y.size() != x.rows())
            throw Error(PALC_ERROR_ARGUMENT, "y has " + std::to_string(y.size()) + " values, but x has " + std::to_string(x.rows()) + " points");
        at(palc_observe, x, y.data());
    }
    void fail(const Matrix &x) { at(palc_fail, x); }
    void retry(const Matrix &x) { at(palc_retry, x); }
    void withdraw(const Matrix &x) { at(palc_withdraw, x); }
    void correct(std::size_t index, double y) { detail::check(palc_correct(handle(), index, y)); }
    void remove(std::size_t index) { detail::check(palc_remove(handle(), index)); }

    // simulate returns NaN for a failed run. If it throws, the loop ends with an Error, and the point stays pending.
    void run(std::function<double(const Point &)> simulate, std::size_t budget = 0) {
        auto call = [](const double *x, std::size_t d, double *y, void *user) {
            return detail::trap([&] { *y = (*static_cast<decltype(simulate) *>(user))(Point(x, x + d)); });
        };
        detail::check(palc_run(handle(), budget, call, &simulate));
    }

    std::vector<double> mean(const Matrix &x) const {
        std::vector<double> mean(x.rows());
        at(palc_predict, x, mean.data(), nullptr);
        return mean;
    }
    Prediction predict(const Matrix &x) const {
        Prediction p{Point(x.rows()), Point(x.rows())};
        at(palc_predict, x, p.mean.data(), p.sd.data());
        return p;
    }
    Interval interval(const Matrix &x, double level = 0.95) const {
        Interval ends{Point(x.rows()), Point(x.rows())};
        at(palc_interval, x, level, ends.lower.data(), ends.upper.data());
        return ends;
    }
    Interval result_interval(const Matrix &x, double level = 0.95) const {
        Interval ends{Point(x.rows()), Point(x.rows())};
        at(palc_result_interval, x, level, ends.lower.data(), ends.upper.data());
        return ends;
    }
    std::vector<double> error() const { return get("error").values(); }
    Matrix gradient(const Matrix &x) const {
        std::vector<double> gradient(x.values().size());
        at(palc_gradient, x, gradient.data());
        return Matrix::row_major(std::move(gradient), inputs_);
    }
    std::vector<double> score(const Matrix &x) const {
        std::vector<double> score(x.rows());
        at(palc_score, x, score.data());
        return score;
    }
    Location region(const Matrix &x) const {
        std::vector<double> labels(x.rows());
        Location found{{}, labels};
        at(palc_region, x, labels.data(), found.certainty.data());
        for (double label : labels) found.label.push_back(static_cast<std::int64_t>(label));
        return found;
    }

    // A property or option by name, such as "x", "y", "pending" or "regions".
    Matrix get(const std::string &name) const {
        std::vector<double> values;
        for (std::size_t rows = 0, cols = 0, capacity = 0;; capacity = values.size()) {
            detail::check(palc_get(handle(), name.c_str(), values.data(), capacity, &rows, &cols));
            values.resize(rows * cols);
            if (values.size() <= capacity) return Matrix::row_major(std::move(values), cols);
        }
    }
    // The same for text, such as "stop_reason", "seed" or "json".
    std::string get_text(const std::string &name) const {
        std::string text;
        for (std::size_t length = 0, had = 0;; had = length) {
            detail::check(palc_get_text(handle(), name.c_str(), text.data(), had + 1, &length));
            text.resize(length);
            if (length <= had) return text;
        }
    }

private:
    Study() = default;

    template <class Opener>
    void open(const Options &options, Opener opener) {
        palc_study *study = nullptr;
        detail::check(opener(options.native(callbacks_).get(), &study));
        handle_.reset(study);
        inputs_ = get("lower").rows();
    }

    template <class Function, class... Rest>
    void at(Function function, const Matrix &x, Rest... rest) const {
        const std::size_t rows = x.values().empty() ? 0 : x.rows();  // a moved-from matrix has no values
        detail::check(function(handle(), x.values().data(), rows, x.rows() ? x.cols() : inputs_, rest...));
    }

    std::vector<Options::Callback> callbacks_;
    std::unique_ptr<palc_study, detail::Destroy> handle_;
    std::size_t inputs_ = 0;
};

}  // namespace palc

#endif
