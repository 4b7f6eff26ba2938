#include "graph/compile/cutting.hpp"

#include <numeric>
#include <unordered_map>

namespace tapline {
namespace {

auto steps_of(const Program& program) {
    return program.stages | std::views::transform(&Stage::steps) | std::views::join;
}

/// Calls `read` and then `write` with a reference to each of a step's pointers to a buffer.
template <typename AnyStep, typename Read, typename Write>
void visit_buffers(AnyStep& step, Read read, Write write) {
    const auto visit = [&]<typename Action>(Action& action) {
        using Plain = std::remove_const_t<Action>;
        if constexpr (std::is_same_v<Plain, RenderUnit>) {
            std::ranges::for_each(action.input_buffers, read);
            std::ranges::for_each(action.output_buffers, write);
        } else if constexpr (std::is_same_v<Plain, SilenceBus>) {
            write(action.bus);
        } else if constexpr (!std::is_same_v<Plain, PassMidi>) {
            if constexpr (requires { action.from; }) {
                read(action.from);
            }
            if constexpr (std::is_same_v<Plain, MixBus>) {
                // NOLINTNEXTLINE(misc-const-correctness): `read` may take a reference to it.
                if (BusBuffer* sum = action.to; action.add) {
                    read(sum);
                }
            }
            if constexpr (requires { action.to; }) {
                write(action.to);
            }
        }
    };
    std::visit(visit, step.action);
}

/// What a step works on beside buffers. All steps that share one of these stay on one thread.
std::vector<const void*> shared_by(const Step& step) {
    std::vector<const void*> shared;
    if (const auto* render = std::get_if<RenderUnit>(&step.action)) {
        shared.push_back(render->unit);
        std::ranges::copy(std::views::keys(render->midi_links), std::back_inserter(shared));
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
        shared = {pass->from->unit, pass->to};
    } else if (const auto* write = std::get_if<WriteRing>(&step.action)) {
        shared.push_back(write->ring);
    } else if (const auto* read = std::get_if<ReadRing>(&step.action)) {
        shared.push_back(read->ring);
    }
    return shared;
}

/// Returns the step's action if it feeds a tap that is installed, and otherwise null.
const FeedTap* live_tap(const Step& step) {
    const auto* feed = std::get_if<FeedTap>(&step.action);
    return feed != nullptr && feed->slot->get() != nullptr ? feed : nullptr;
}

bool is_idle(const Step& step) {
    return std::holds_alternative<FeedTap>(step.action) && live_tap(step) == nullptr;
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

/// For each cut, the channels of audio that would go from thread to thread.
std::vector<std::size_t> channels_handed_over(const Program& program) {
    const std::size_t steps = count_steps(program);
    Crossings crossings(steps);
    std::unordered_map<const BusBuffer*, std::size_t> last_use;
    for (std::size_t index = 0; const Step& step : steps_of(program)) {
        const auto read = [&](const BusBuffer* buffer) {
            crossings.add(std::exchange(last_use[buffer], index), index, buffer->audio.channels());
        };
        visit_buffers(step, read, [&](const BusBuffer* buffer) { last_use[buffer] = index; });
        if (const FeedTap* tap = live_tap(step)) {
            crossings.add(index, steps, tap->from->audio.channels());
        }
        ++index;
    }
    return std::move(crossings).by_cut();
}

/// Copies steps into a program of their own, on other buffers and clocks.
class HalfBuilder {
public:
    HalfBuilder(Program& half, const Clocks& original, const Clocks& clocks)
        : half_(half), original_(original), clocks_(clocks) {}

    BusBuffer* own(const BusBuffer* buffer) {
        BusBuffer*& copy = buffers_[buffer];
        return copy = copy != nullptr ? copy : &half_.buffers.emplace_back(*buffer);
    }

    void begin_stage(const Stage& like = {}) {
        half_.stages.push_back({.loop_frames = like.loop_frames, .is_feedback = like.is_feedback});
    }

    void add(Step step) {
        const auto replace = [this](auto& buffer) { buffer = own(buffer); };
        visit_buffers(step, replace, replace);
        step.clock = &clocks_.at(original_.index_of(*step.clock));
        if (auto* render = std::get_if<RenderUnit>(&step.action)) {
            render->input_clock = &clocks_.at(original_.index_of(*render->input_clock));
            render->prepare();
        }
        half_.stages.back().steps.push_back(std::move(step));
    }

private:
    Program& half_;
    const Clocks& original_;
    const Clocks& clocks_;
    std::unordered_map<const BusBuffer*, BusBuffer*> buffers_;
};

/// The buffers that the front leaves for the back to read, each with the step that wrote it last.
std::vector<std::pair<BusBuffer*, const Step*>> left_for_back(const Program& program, Cut cut) {
    std::vector<std::pair<BusBuffer*, const Step*>> left;
    std::unordered_map<const BusBuffer*, const Step*> from_front;
    for (std::size_t index = 0; const Step& step : steps_of(program)) {
        const bool in_front = index++ < cut;
        const auto read = [&](BusBuffer* buffer) {
            if (!in_front && !is_idle(step) && from_front.contains(buffer)) {
                left.emplace_back(buffer, from_front.extract(buffer).mapped());
            }
        };
        visit_buffers(step, read, [&](BusBuffer* buffer) {
            if (in_front) {
                from_front[buffer] = &step;
            } else {
                from_front.erase(buffer);
            }
        });
    }
    return left;
}

} // namespace

std::size_t count_steps(const Program& program) {
    return static_cast<std::size_t>(std::ranges::distance(steps_of(program)));
}

std::vector<Cut> possible_cuts(const Program& program) {
    const std::size_t steps = count_steps(program);
    Crossings crossings(steps);
    std::unordered_map<const void*, std::size_t> last_use;
    std::size_t index = 0;
    for (const Stage& stage : program.stages) {
        if (stage.loop_frames > 0) {
            crossings.add(index, index + stage.steps.size() - 1, 1);
        }
        for (const Step& step : stage.steps) {
            for (const void* shared : shared_by(step)) {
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

std::optional<Cut> best_cut(const Program& program, std::span<const double> seconds, FrameCount frames) {
    constexpr double seconds_to_hand_over = 2e-10;
    constexpr std::size_t most_channels = 128;
    constexpr double worthwhile_share = 0.95;

    // The back feeds every tap, wherever the cut is.
    std::vector<double> in_front{0};
    double whole = 0;
    for (std::size_t index = 0; const Step& step : steps_of(program)) {
        in_front.push_back(in_front.back() +
                           (std::holds_alternative<FeedTap>(step.action) ? 0 : seconds[index]));
        whole += is_idle(step) ? 0 : seconds[index];
        ++index;
    }
    const std::vector<std::size_t> channels = channels_handed_over(program);
    std::optional<Cut> best;
    double least = worthwhile_share * whole;
    for (const Cut cut : possible_cuts(program)) {
        const double slower = std::max(in_front[cut], whole - in_front[cut]) +
                              (static_cast<double>(channels[cut] * frames.size()) * seconds_to_hand_over);
        if (slower < least && channels[cut] <= most_channels) {
            least = slower;
            best = cut;
        }
    }
    return best;
}

Halves cut_in_two(const Program& program, Cut cut, const Clocks& clocks, const Clocks& front_clocks,
                  FrameCount lead) {
    Halves halves;
    HalfBuilder front(halves.front, clocks, front_clocks);
    HalfBuilder back(halves.back, clocks, clocks);
    const auto hand_over = [&](const Step& step, BusBuffer* buffer) {
        FrameRing& ring =
            halves.front.rings.emplace_back(buffer->audio.channels(), clocks.most_frames(*step.clock, lead));
        front.add(
            {.owner = step.owner, .clock = step.clock, .action = WriteRing{.from = buffer, .ring = &ring}});
        back.add({.owner = step.owner, .clock = step.clock, .action = ReadRing{.ring = &ring, .to = buffer}});
    };

    back.begin_stage();
    std::size_t index = 0;
    for (const Stage& stage : program.stages) {
        front.begin_stage(stage);
        for (const Step& step : std::span{stage.steps}.first(std::min(stage.steps.size(), cut - index))) {
            if (const FeedTap* tap = live_tap(step)) {
                hand_over(step, tap->from);
                back.add(step);
            } else if (!is_idle(step)) {
                front.add(step);
            }
            ++index;
        }
    }
    front.begin_stage();
    for (const auto& [buffer, writer] : left_for_back(program, cut)) {
        hand_over(*writer, buffer);
    }
    index = 0;
    for (const Stage& stage : program.stages) {
        back.begin_stage(stage);
        for (const Step& step : stage.steps) {
            if (index++ >= cut && !is_idle(step)) {
                back.add(step);
            }
        }
    }
    for (Program* half : {&halves.front, &halves.back}) {
        std::erase_if(half->stages, [](const Stage& stage) { return stage.steps.empty(); });
    }
    return halves;
}

} // namespace tapline
