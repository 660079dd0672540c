// Fields, matching, calibration, chance, fronts and fidelities through the C++ header.
#include <cmath>
#include <cstdlib>
#include <iostream>

#include <palc.hpp>

namespace {

void expect(bool holds, const char *what) {
    if (holds) return;
    std::cerr << "wrong: " << what << '\n';
    std::exit(1);
}

palc::Options quick() { return palc::Options().set("seed", 1).set("effort", 0.1); }

void fields() {
    palc::Study study({0, 0}, {1, 1}, quick().field("sag", {3}).derived("peak", "max", "sag"));
    study.run_outputs([](const palc::Point &x) { return std::vector<double>{NAN, x[0], x[1], x[0] * x[1]}; }, 14);
    const palc::Surrogate model = study.surrogate();
    expect(std::abs(model.predict_field("sag", {0.5, 0.4}).mean[2] - 0.2) < 0.01, "a field's mean");
    const palc::Match found = model.match({{"sag", {0.5, 0.4, 0.2}}});
    expect(std::abs(found.x[1] - 0.4) < 0.01 && found.misfit < 0.01, "match");
    const palc::Matrix draws = study.calibrate({{"sag", {0.5, 0.4, 0.2}}}, {{"sag", {0.01}}});
    expect(std::abs(draws(0, 0) - 0.5) < 0.05, "calibrate");
    try {
        model.match({{"sag", {0.5, 0.4}}});
        expect(false, "a target of the wrong size");
    } catch (const palc::Error &error) {
        expect(error.status() == PALC_ERROR_ARGUMENT, "the status for a target of the wrong size");
    }
}

void places() {
    const auto column = [](std::vector<double> values) { return palc::Matrix::row_major(std::move(values), 1); };
    palc::Study study({0}, {1}, quick().field("heat", {5}, column({0, 0.25, 0.5, 0.75, 1})));
    const auto stepped = [&](const palc::Point &x) {
        palc::At own{column({0, 0.1 + x[0] / 10, 0.4, 0.6, 0.8, 1}), {}};
        for (double time : own.where.values()) own.values.push_back(x[0] * time * time);
        return study.move("heat", own);
    };
    study.run_outputs(stepped, 8);
    expect(std::abs(study.predict_field("heat", {0.5}, column({0.6})).mean[0] - 0.18) < 1e-3, "a field at other places");
}

palc::Matrix sensors() { return palc::Matrix::row_major({0.2, 0.9}, 1); }

// The field of line_study at the sensors.
palc::At sensed(double level, double slope) { return {sensors(), {level + 0.2 * slope, level + 0.9 * slope}}; }

palc::Study line_study() {
    palc::Study study({-1, -1}, {1, 1}, quick().field("line", {3}, palc::Matrix::row_major({0, 0.5, 1}, 1)));
    study.run_outputs([](const palc::Point &x) { return std::vector<double>{x[0], x[0] + x[1] / 2, x[0] + x[1]}; }, 14);
    return study;
}

template <class Model>
void match_options(const Model &model) {
    palc::Options wanted = palc::Options().target("target", "line", sensed(0.5, 0.1));
    const palc::Match sparse = model.match(palc::Options(wanted).set("at_most", 1).set("norm", "max"));
    expect(std::abs(sparse.x[0] - 0.555) < 0.01 && sparse.x[1] == 0, "a match with one input");
    const palc::Match second = model.match(wanted.set("after", {0.5, 0.1}).target("seen", "line", sensed(0.4, 0.1)));
    expect(std::abs(second.x[0] - 0.6) < 0.04, "a second step");
}

template <class Model>
void experiments(const Model &model) {
    palc::Options given;
    for (std::size_t k = 1; k <= 2; k++) {
        const double level = 0.2 * static_cast<double>(k);
        given.target(palc::Options::numbered("measured", k), "line", sensed(level, 0.3));
        given.set(palc::Options::numbered("fixed", k), {level, NAN});
    }
    const palc::Calibration fit = model.calibrate(given.set("noise_sd:line", 0.01).set("seed", 3));
    expect(std::isnan(fit.samples(0, 0)) && std::abs(fit.samples(0, 1) - 0.3) < 0.06, "the draws of two experiments");
    expect(std::abs(fit.noise_sd.at("line").at(0) - 0.01) < 1e-9 && fit.effective_size > 100, "their noise and size");
}

void inverse() {
    palc::Study study = line_study();
    match_options(study);
    match_options(study.surrogate());
    experiments(study);
    experiments(study.surrogate());
    palc::Options typical = palc::Options().set("goal", "match");
    typical.target(palc::Options::numbered("target", 1), "line", sensed(0.5, 0.1));
    typical.targets(palc::Options::numbered("target", 2), {{"line", {0.4, 0.5, 0.6}}});
    study.configure(typical);
    expect(study.suggest().size() == 2, "a run for typical targets");
}

void chance_and_levels() {
    const double limit = 4;
    palc::Study study({palc::Input::normal("load", 0, 1), palc::Input::fidelity("mesh", {"coarse", "fine"}, {0.2, 1})},
                      quick().set("limits", palc::Matrix::row_major({-INFINITY, limit}, 2)).set("goal", "limit"));
    study.run_to_cost([](const palc::Point &x) { return std::vector<double>{x[0] + x[1] - 1}; }, 10);
    expect(std::abs(2 * study.exceedance().probability / std::erfc(limit / std::sqrt(2)) - 1) < 0.1, "exceedance");
    expect(study.get("cost")(0, 0) < 10.001, "the cost");
}

void front() {
    palc::Study study({0, 0}, {1, 1},
                      quick().set("outputs", "a\nb").set("goal", "pareto").objective("a", "minimize").objective("b", "maximize"));
    study.run_outputs([](const palc::Point &x) { return std::vector<double>{x[0], x[0] - x[1]}; }, 14);
    const palc::Front found = study.front();
    expect(found.x.rows() > 10 && found.x(5, 1) < 0.05, "front");
}

}  // namespace

int main() {
    fields();
    places();
    inverse();
    chance_and_levels();
    front();
}
