// A workboat crosses ahead of a ferry. Each ship is simulated on a thread of its own.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <future>
#include <vector>

#include "azimuth_ferry.h"
#include "twin_screw.h"

using State = std::array<double, 6>;
using Step = void (*)(double *, const double *, const double *, double);

static std::vector<State> sail(Step step, State state, std::vector<double> control)
{
    const double env[4] = {0, 0, 0.2, 0}; // a current of 0.2 m/s to the north
    std::vector<State> track;
    for (int second = 0; second < 150; second++) {
        step(state.data(), control.data(), env, 1.0);
        track.push_back(state);
    }
    return track;
}

int main()
{
    auto boat = std::async(std::launch::async, sail, twin_screw_step, State{300, -150, 1.57, 2, 0, 0},
                           std::vector<double>{4, 4, 0, 0, 0});
    const auto ferry = sail(azimuth_ferry_step, State{0, 0, 0, 2.5, 0, 0}, {4, 0, 4, 0});
    const auto crossing = boat.get();

    double closest = INFINITY;
    for (std::size_t i = 0; i < ferry.size(); i++)
        closest = std::min(closest, std::hypot(ferry[i][0] - crossing[i][0], ferry[i][1] - crossing[i][1]));
    std::printf("Closest approach: %.1f m\n", closest);
}
