#include "conform/program/slip.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

using Fingerprints = std::span<const std::uint32_t>;

Fingerprints after_silence(Fingerprints frames) {
    return {std::ranges::find_if(frames, [](std::uint32_t frame) { return frame != 0; }), frames.end()};
}

} // namespace

std::int64_t frames_slipped(Fingerprints healthy, Fingerprints disturbed) {
    constexpr std::size_t probe_frames = 256;
    for (;;) {
        const auto [expected, found] = std::ranges::mismatch(healthy, disturbed);
        healthy = {expected, healthy.end()};
        disturbed = {found, disturbed.end()};
        if (healthy.empty() || disturbed.empty()) {
            return 0;
        }
        if (healthy.front() != 0 && disturbed.front() != 0) {
            break;
        }
        healthy = after_silence(healthy);
        disturbed = after_silence(disturbed);
    }
    // A tone matches once in each of its periods, so the distance that lines up the two ends comes first.
    if (const std::size_t shared = std::min(healthy.size(), disturbed.size());
        std::ranges::equal(healthy.last(shared), disturbed.last(shared))) {
        return std::ssize(healthy) - std::ssize(disturbed);
    }
    if (disturbed.size() < probe_frames) {
        return 0;
    }
    const auto match = std::ranges::search(healthy, disturbed.first(probe_frames));
    return match.empty() ? 0 : match.begin() - healthy.begin();
}

} // namespace tapline::harness
