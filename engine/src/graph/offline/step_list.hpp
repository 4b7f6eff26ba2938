#pragma once

#include "graph/compile/program.hpp"

#include <algorithm>
#include <ranges>

namespace tapline {

class RemoteUnit;

/// Every step of some stages, in order.
template <typename Stages>
auto steps_of(Stages& stages) {
    return stages | std::views::transform(&Stage::steps) | std::views::join;
}

/// Calls `read` and then `write` with a reference to each of a step's pointers to a buffer. `write` also gets
/// whether the step builds on what the buffer holds.
template <typename AnyStep, typename Read, typename Write>
void visit_buffers(AnyStep& step, Read read, Write write) {
    const auto visit = [&]<typename Action>(Action& action) {
        using Plain = std::remove_const_t<Action>;
        if constexpr (std::is_same_v<Plain, RenderUnit>) {
            std::ranges::for_each(action.input_buffers, read);
            std::ranges::for_each(action.output_buffers,
                                  [&](auto& buffer) { write(buffer, action.is_divided); });
        } else if constexpr (std::is_same_v<Plain, RenderPart>) {
            read(action.from);
            write(action.to, action.part > 0);
        } else if constexpr (std::is_same_v<Plain, MixBus>) {
            read(action.from);
            write(action.to, action.add);
        } else if constexpr (std::is_same_v<Plain, SilenceBus>) {
            write(action.bus, false);
        } else if constexpr (!std::is_same_v<Plain, PassMidi>) {
            if constexpr (requires { action.from; }) {
                read(action.from);
            }
            if constexpr (requires { action.to; }) {
                write(action.to, false);
            }
        }
    };
    std::visit(visit, step.action);
}

/// Returns null unless the step renders a unit of another process.
RemoteUnit* remote_unit_of(const Step& step);

/// A program's steps as an offline run takes them. Taps that are not installed are left out. It shares the
/// program's memory.
class StepList {
public:
    explicit StepList(const Program& program);
    StepList(const StepList&) = delete;
    StepList& operator=(const StepList&) = delete;
    /// Joins the units that were divided.
    ~StepList();

    /// Gives each part of a divisible unit a step of its own, unless the unit is in a loop or is to be reset.
    void divide_units();
    std::size_t size() const { return static_cast<std::size_t>(std::ranges::distance(steps_of(stages))); }

    std::vector<Stage> stages;

private:
    std::vector<DivisibleUnit*> divided_;
};

} // namespace tapline
