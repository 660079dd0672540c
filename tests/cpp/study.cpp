// Usage: study FILE. Checks the C++ binding, then prints the points of a campaign, and of FILE continued.
#include <cmath>

#include <palc.hpp>

#include "../c/check.h"

namespace {

double step(const palc::Point &x) {
    double y;
    simulate(x.data(), 2, &y, nullptr);
    return y;
}

palc::Study create(palc::Options options = {}) { return palc::Study({lower[0], lower[1]}, {upper[0], upper[1]}, options.set("seed", 7).set("n_initial", 12)); }

template <class Call>
bool fails(palc_status status, const std::string &message, Call call) {
    try {
        call();
    } catch (const palc::Error &error) {
        return error.status() == status && std::string(error.what()).find(message) != std::string::npos;
    }
    return false;
}

void errors() {
    CHECK(fails(PALC_ERROR_ARGUMENT, "cubic", [] { create(palc::Options().set("kernel", "cubic")); }));
    CHECK(fails(PALC_ERROR_FILE, "missing", [] { palc::Study::load("missing"); }));
    palc::Study study = create(palc::Options().set("budget", 2));
    CHECK(fails(PALC_ERROR_STOPPED, "budget", [&] { study.suggest(3); }));
    CHECK(fails(PALC_ERROR_ARGUMENT, "y has 1 values", [&] { study.observe({{0, 0}, {1, 1}}, 1.0); }));
    CHECK(fails(PALC_ERROR_ARGUMENT, "differ in length", [&] { study.mean(std::vector<palc::Point>{{0, 0}, {1}}); }));
    CHECK(fails(PALC_ERROR_CALLBACK, "diverged", [&] { study.run([](const palc::Point &) -> double { throw std::runtime_error("diverged"); }); }));
    CHECK(study.get("pending").rows() == 1);

    study.configure(palc::Options().partition([](const palc::Point &) -> int { throw 42; }));
    int nested = 0;
    try {
        study.mean({0.5, 0.5});
    } catch (const palc::Error &error) {
        try {
            std::rethrow_if_nested(error);
        } catch (int thrown) {
            nested = thrown;
        }
    }
    CHECK(nested == 42);
}

void moves() {
    palc::Study study = create(), moved = create(palc::Options().partition([cut = palc::Point{0.5}](const palc::Point &x) { return x[0] > cut[0]; }));
    study = std::move(moved);
    CHECK(study.region({{0.2, 0.5}, {0.7, 0.5}}).label == (std::vector<std::int64_t>{0, 1}));
    CHECK(fails(PALC_ERROR_HANDLE, "null", [&] { moved.suggest(); }));
}

void ledger() {
    palc::Study study = create(palc::Options().set("log_output", true).set("log_inputs", {0, 0}));
    const palc::Matrix batch = study.suggest(4);
    study.observe(batch.row(3), 5);
    study.fail(batch.row(0));
    study.retry(batch.row(1));
    study.withdraw(batch.row(2));
    CHECK(study.suggest() == batch.row(1) && study.get("failed").row(0) == batch.row(0));
    study.remove(0);
    study.run([](const palc::Point &x) { return x[1] > 0.9 ? NAN : std::exp(x[0]); }, 20);
    study.correct(0, study.get("y")(0, 0));
    CHECK(study.get("x").rows() + study.get("failed").rows() == 20 && study.get_text("stop_reason") == "budget");

    const palc::Point x{0.5, 0.5};
    const palc::Interval ends = study.interval(x);
    CHECK(std::abs(study.mean(x)[0] - std::exp(0.5)) < 1e-3 && std::abs(study.gradient(x)(0, 0) - std::exp(0.5)) < 1e-2);
    CHECK(ends.lower[0] < study.predict(x).mean[0] && study.mean(x)[0] < ends.upper[0] && study.score(x)[0] > 0);
    palc::Study copy = palc::Study::from_json(study.get_text("json"));
    CHECK(copy.suggest() == study.suggest());
}

void questions() {
    using palc::Input;
    auto options = palc::Options().outputs({"stress", "mass"}).set("seed", 1).set("effort", 0.1);
    options.set("limits", {{-INFINITY, 1}, {-INFINITY, INFINITY}}).set("goal", "minimize").set("objective", "mass");
    options.feasible([](const palc::Point &x) { return x[1] != 2; });
    palc::Study study({{"load", 1, 2}, Input::integer("plies", 1, 6), Input::levels("gauge", {1.1, 0.7}), Input::choice("alloy", {"a", "b"})}, options);
    auto solve = [](const palc::Point &x) { return palc::Point{3 * x[0] / x[1], x[1] * x[2] + x[3]}; };
    study.run_outputs(solve, 26);
    const palc::Best best = study.best();
    CHECK(best.likely && best.x[1] <= 4 && best.x[2] == 0.7 && best.x[3] == 0 && solve(best.x)[0] <= 1.01);
    CHECK(study.probability({{1, 6, 0.7, 0}, {2, 1, 0.7, 0}})[1] < 0.2 && study.failure_probability(best.x)[0] == 0);
    CHECK(study.sensitivity("mass").total[1] > 0.5 && study.exceedance().lower < study.exceedance().upper);
    CHECK(study.suggest(1, {1.5, NAN, NAN, NAN})(0, 0) == 1.5);
    CHECK(fails(PALC_ERROR_ARGUMENT, "fixed has 1 values", [&] { study.suggest(1, {1.5}); }));
    CHECK(fails(PALC_ERROR_CALLBACK, "each needs 2", [&] { study.run([](const palc::Point &) { return 1.0; }, 30); }));
    study.observe_table({{1, 5, 0.7, 1}, {2, 5, 0.7, 1}}, {0.6, NAN, NAN, NAN}, {0.1, NAN, NAN, NAN});
    study.correct_outputs(26, {0.6, 4.5});
    CHECK(study.get("failed").rows() == 1 && study.get("y")(26, 1) == 4.5 && study.get("noise_sd")(26, 0) == 0.1);

    const palc::Surrogate frozen = study.surrogate(), copy = palc::Surrogate::from_json(frozen.get_text("json"));
    double y[2];
    copy.evaluate(best.x.data(), y);
    CHECK(frozen.mean(best.x) == palc::Point(y, y + 2) && std::abs(y[1] - study.mean(best.x)[1]) < 0.05);
    CHECK(frozen.gradient(best.x).rows() == 2 && frozen.region(best.x).label.size() == 2 && frozen.interval(best.x).lower[1] < y[1]);
    CHECK(frozen.sample({best.x, best.x}, 5, 1, 1).rows() == 5 && frozen.covariance(best.x, 1)(0, 0) > 0);
    CHECK(fails(PALC_ERROR_ARGUMENT, "", [&] { frozen.sample(best.x, SIZE_MAX, 1); }));
}

void a_surrogate_keeps_its_partition_function() {
    const palc::Surrogate frozen = [] {
        palc::Study study = create(palc::Options().partition([cut = palc::Point{0.5}](const palc::Point &x) { return x[0] > cut[0]; }));
        study.run(step, 12);
        return study.surrogate();
    }();
    CHECK(frozen.region({0.7, 0.5}).label[0] == 1);
    CHECK(fails(PALC_ERROR_ARGUMENT, "function", [&] { frozen.get_text("json"); }));
}

void print(const palc::Study &study) {
    const palc::Matrix x = study.get("x");
    for (std::size_t i = 0; i < x.rows(); i++) std::printf("%.17g %.17g\n", x(i, 0), x(i, 1));
}

}  // namespace

int main(int, char **argv) {
    errors();
    moves();
    ledger();
    questions();
    a_surrogate_keeps_its_partition_function();
    palc::Study fresh = create(), resumed = palc::Study::load(argv[1]);
    for (palc::Study *study : {&fresh, &resumed}) {
        study->run(step, 16);
        print(*study);
    }
    resumed.save(argv[1]);
}
