#include "conform/checks.hpp"

#include <cmath>

namespace tapline::harness {
namespace {

Verdict judge_load(const CheckContext& context) {
    const Take take = context.take();
    // The offset that some units add against denormals is no sound.
    const auto sound = take.output.first_sample([](float sample) { return !(std::abs(sample) < 1e-9F); });
    std::optional<double> onset;
    if (sound || !take.midi.empty()) {
        onset = static_cast<double>((sound ? sound->frame : take.midi.front().at).frame());
    }
    return {.message = "it loads, renders and unloads", .figures = {{"onset", onset}}};
}

} // namespace

constinit const ConformanceCheck load_check{
    .id = "load",
    .help = "The plugin or unit cannot be loaded, rendered or unloaded. The other checks are then skipped",
    .judge = judge_load,
    .is_prerequisite = true};

} // namespace tapline::harness
