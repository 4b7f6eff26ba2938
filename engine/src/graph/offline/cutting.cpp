#include "graph/offline/cutting.hpp"

#include "unit/hosting/renderer_access.hpp"
#include "unit/jump_log.hpp"

#include <cmath>
#include <numeric>
#include <unordered_map>

namespace tapline {
namespace {

/// What a step works on that cannot be handed from one section to the next. `follower` is the one that some
/// step follows latencies with, or null.
std::vector<const void*> shared_by(const Step& step, const LatencyFollower* follower) {
    std::vector<const void*> shared;
    if (const auto* render = std::get_if<RenderUnit>(&step.action)) {
        shared.push_back(render->unit);
        if (follower != nullptr && RendererAccess::latency_history(*render->unit) != nullptr) {
            shared.push_back(follower);
        }
        if (const auto log = jump_log_of(*render->unit)) {
            shared.push_back(log.get());
        }
        for (const JumpSource& source :
             render->feed != nullptr ? render->feed->jumps : std::vector<JumpSource>{}) {
            if (source.log) {
                shared.push_back(source.log.get());
            }
        }
    } else if (const auto* pass = std::get_if<PassMidi>(&step.action)) {
        shared.push_back(pass->from->unit);
    } else if (std::holds_alternative<FollowRing>(step.action)) {
        shared.push_back(follower);
    }
    return shared;
}

const LatencyFollower* follower_in(const StepList& list) {
    for (const Step& step : steps_of(list.stages)) {
        if (const auto* follow = std::get_if<FollowRing>(&step.action)) {
            return follow->follower;
        }
    }
    return nullptr;
}

/// Adds up, for each cut, the weights of the ranges of steps that it would part.
class Crossings {
public:
    explicit Crossings(std::size_t steps) : changes_(steps + 2) {}

    void add(std::size_t first, std::size_t last, std::size_t weight) {
        changes_[first + 1] += weight;
        changes_[last + 1] -= weight;
    }
    std::vector<std::size_t> by_cut() && {
        std::partial_sum(changes_.begin(), changes_.end(), changes_.begin());
        return std::move(changes_);
    }

private:
    std::vector<std::size_t> changes_;
};

/// For each cut, the channels of audio that would go from section to section, leaving rings aside.
std::vector<std::size_t> channels_handed_over(const StepList& list) {
    const std::size_t steps = list.size();
    Crossings crossings(steps);
    std::unordered_map<const BusBuffer*, std::size_t> last_use;
    for (std::size_t index = 0; const Step& step : steps_of(list.stages)) {
        const std::size_t place = std::holds_alternative<FeedTap>(step.action) ? steps : index;
        const auto read = [&](const BusBuffer* buffer) {
            if (std::size_t& last = last_use[buffer]; last < place) {
                crossings.add(std::exchange(last, place), place, buffer->audio.channels());
            }
        };
        visit_buffers(step, read, [&](const BusBuffer* buffer, bool builds_on) {
            builds_on ? read(buffer) : void(last_use[buffer] = index);
        });
        ++index;
    }
    return std::move(crossings).by_cut();
}

} // namespace

std::vector<Cut> possible_cuts(const StepList& list) {
    const std::size_t steps = list.size();
    const LatencyFollower* follower = follower_in(list);
    Crossings crossings(steps);
    std::unordered_map<const void*, std::size_t> last_use;
    std::size_t index = 0;
    for (const Stage& stage : list.stages) {
        if (stage.loop_frames > 0) {
            crossings.add(index, index + stage.steps.size() - 1, 1);
        }
        for (const Step& step : stage.steps) {
            for (const void* shared : shared_by(step, follower)) {
                crossings.add(std::exchange(last_use.try_emplace(shared, index).first->second, index), index,
                              1);
            }
            ++index;
        }
    }
    const std::vector<std::size_t> parted = std::move(crossings).by_cut();
    std::vector<Cut> cuts;
    std::ranges::copy_if(std::views::iota(Cut{1}, steps + 1), std::back_inserter(cuts),
                         [&](Cut cut) { return parted[cut] == 0; });
    return cuts;
}

std::vector<Cut> cuts_for_remote_units(const StepList& list) {
    const std::vector<Cut> possible = possible_cuts(list);
    std::vector<Cut> cuts;
    for (Cut cut = 0; const Step& step : steps_of(list.stages)) {
        if (remote_unit_of(step) != nullptr && (cut == 0 || std::ranges::binary_search(possible, cut))) {
            cuts.push_back(cut);
        }
        ++cut;
    }
    return cuts;
}

std::vector<Cut> cuts_for_two_threads(const StepList& list, std::span<const double> seconds,
                                      FrameCount frames) {
    // With this many sections, a thread that is free nearly always finds one that is ready.
    constexpr int sections = 8;
    constexpr double seconds_to_hand_over = 1e-10;
    constexpr double worthwhile_share = 0.9;

    std::vector<double> before{0};
    for (std::size_t index = 0; const Step& step : steps_of(list.stages)) {
        before.push_back(before.back() + (std::holds_alternative<FeedTap>(step.action) ? 0 : seconds[index]));
        ++index;
    }
    const double whole = std::accumulate(seconds.begin(), seconds.end(), 0.0);
    const std::vector<std::size_t> channels = channels_handed_over(list);
    const auto cost = [&](Cut cut) {
        return static_cast<double>(channels[cut] * frames.size()) * seconds_to_hand_over;
    };

    const std::vector<Cut> possible = possible_cuts(list);
    std::vector<Cut> cuts;
    double start = 0;
    double longest = 0;
    for (int section = 1; section < sections && !possible.empty(); ++section) {
        const double aim = whole * section / sections;
        const Cut cut =
            std::ranges::min(possible, {}, [&](Cut one) { return std::abs(before[one] - aim) + cost(one); });
        if (std::min(before[cut] - start, whole - before[cut]) > 2 * cost(cut)) {
            cuts.push_back(cut);
            longest = std::max(longest, before[cut] - start);
            start = before[cut];
        }
    }
    return std::max(longest, whole - start) < worthwhile_share * whole ? cuts : std::vector<Cut>{};
}

} // namespace tapline
