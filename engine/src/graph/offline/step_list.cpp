#include "graph/offline/step_list.hpp"

#include "unit/divisible_unit.hpp"
#include "unit/hosting/renderer_access.hpp"

namespace tapline {
namespace {

/// A reset is at an exact frame, which parts that run ahead of their unit would miss.
bool can_be_divided(const Step& step) {
    const auto* render = std::get_if<RenderUnit>(&step.action);
    const DivisibleUnit* unit = render == nullptr ? nullptr : RendererAccess::roles(*render->unit).divisible;
    const auto resets = [](const Event& event) {
        return std::holds_alternative<action::Reset>(event.action);
    };
    return unit != nullptr && unit->part_count() > 1 &&
           std::ranges::none_of(RendererAccess::planned_events(*unit), resets);
}

} // namespace

RemoteUnit* remote_unit_of(const Step& step) {
    const auto* render = std::get_if<RenderUnit>(&step.action);
    return render == nullptr ? nullptr : RendererAccess::roles(*render->unit).remote;
}

StepList::StepList(const Program& program) : stages(program.stages) {
    for (Stage& stage : stages) {
        std::erase_if(stage.steps, [](const Step& step) {
            const auto* feed = std::get_if<FeedTap>(&step.action);
            return feed != nullptr && feed->slot->get() == nullptr;
        });
    }
    for (Step& step : steps_of(stages)) {
        if (auto* render = std::get_if<RenderUnit>(&step.action)) {
            render->prepare();
        }
    }
}

StepList::~StepList() {
    std::ranges::for_each(divided_, &DivisibleUnit::join);
}

void StepList::divide_units() {
    for (Stage& stage : stages) {
        for (Step& step : std::exchange(stage.steps, {})) {
            if (stage.loop_frames == 0 && can_be_divided(step)) {
                auto& render = std::get<RenderUnit>(step.action);
                DivisibleUnit* unit = divided_.emplace_back(RendererAccess::roles(*render.unit).divisible);
                unit->divide();
                render.is_divided = true;
                for (std::size_t part = 0; part < unit->part_count(); ++part) {
                    stage.steps.push_back({.owner = step.owner,
                                           .clock = step.clock,
                                           .action = RenderPart{.unit = unit,
                                                                .part = part,
                                                                .input_clock = render.input_clock,
                                                                .from = render.input_buffers.front(),
                                                                .to = render.output_buffers.front()}});
                }
            }
            stage.steps.push_back(std::move(step));
        }
    }
}

} // namespace tapline
