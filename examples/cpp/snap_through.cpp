// A shallow two-bar truss under a load on its apex. Past a critical load it snaps through, and its
// deflection jumps. The study is told nothing of that. Its surrogate then stands in for the truss in a
// roof's solver, which calls it from several threads.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <future>

#include <palc.hpp>

namespace {

// The load that holds the apex at deflection w, for bars of unit half-span and unit axial stiffness.
double resistance(double rise, double w) {
    const double rest = std::hypot(1, rise), length = std::hypot(1, rise - w);
    return 2 * (rest - length) / rest * (rise - w) / length;
}

// Dynamic relaxation: the apex creeps from rest to the first stable equilibrium. NaN if it does not settle.
double deflection(const palc::Point &x) {
    const double rise = x[0], load = x[1];
    double w = 0;
    for (int step = 0; step < 1000000; step++) {
        const double imbalance = load - resistance(rise, w);
        if (std::abs(imbalance) < 1e-12) return w;
        w += imbalance;
    }
    return NAN;
}

double test_error(const palc::Study &study) {
    std::vector<palc::Point> grid;
    for (double rise = 0.1505; rise < 0.35; rise += 0.005)
        for (double load = 0.0001; load < 0.012; load += 0.0003) grid.push_back({rise, load});
    const std::vector<double> mean = study.mean(grid);
    double sum = 0;
    for (std::size_t i = 0; i < grid.size(); i++) sum += std::pow(mean[i] - deflection(grid[i]), 2);
    return std::sqrt(sum / static_cast<double>(grid.size()));
}

// Water gathers in the sag of a flat roof and adds to its load. Returns the sag at which that settles.
template <class Truss>
double ponding(const Truss &truss, double rise, double snow) {
    const double water = 0.004;  // load for a unit of sag
    double sag = 0;
    for (int step = 0; step < 50; step++) sag = truss(rise, snow + water * sag);
    return sag;
}

void solve_roofs(const palc::Surrogate &surrogate) {
    const double rise = 0.25, snows[] = {0.002, 0.004, 0.006, 0.008};
    auto quick = [&](double own_rise, double load) {
        const double x[] = {own_rise, load};
        double sag;
        surrogate.evaluate(x, &sag);
        return sag;
    };
    auto exact = [](double own_rise, double load) { return deflection({own_rise, load}); };
    std::vector<std::future<double>> sags;
    for (double snow : snows) sags.push_back(std::async(std::launch::async, [=] { return ponding(quick, rise, snow); }));
    for (std::size_t i = 0; i < sags.size(); i++)
        std::printf("roof under snow %.3f: sag %.4f with the surrogate, %.4f with the solver\n", snows[i], sags[i].get(),
                    ponding(exact, rise, snows[i]));
}

}  // namespace

int main() try {
    const palc::Point lower{0.15, 0}, upper{0.35, 0.012};
    const std::size_t budget = 50;
    auto options = palc::Options().set("names", "rise\nload").set("seed", 1).set("budget", budget);

    palc::Study active(lower, upper, options);
    active.run(deflection);
    palc::Study passive(lower, upper, options.set("strategy", "lhd"));
    passive.run(deflection);
    std::printf("RMSE after %zu runs: %.4f, against %.4f for a Latin hypercube\n", budget, test_error(active), test_error(passive));

    for (double load : {0.004, 0.005, 0.006, 0.007}) {
        const palc::Point x{0.25, load};
        const auto [mean, sd] = active.predict(x);
        std::printf("rise 0.25, load %.3f: region %d, deflection %.4f +- %.4f, solver %.4f\n", load,
                    static_cast<int>(active.region(x).label[0]), mean[0], sd[0], deflection(x));
    }
    solve_roofs(active.surrogate());
    return EXIT_SUCCESS;
} catch (const palc::Error &error) {
    std::fprintf(stderr, "libpalc: %s\n", error.what());
    return EXIT_FAILURE;
}
