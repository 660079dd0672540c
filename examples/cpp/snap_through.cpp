// A shallow two-bar truss under a load on its apex. Past a critical load it snaps through, and its
// deflection jumps. The study is told nothing of that.
#include <cmath>
#include <cstdio>
#include <cstdlib>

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
    return EXIT_SUCCESS;
} catch (const palc::Error &error) {
    std::fprintf(stderr, "libpalc: %s\n", error.what());
    return EXIT_FAILURE;
}
