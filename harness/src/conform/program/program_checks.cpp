#include "conform/program/program_checks.hpp"

#include <algorithm>

namespace tapline::harness {

std::shared_ptr<const ProgramTake> ProgramContext::healthy() const {
    return known_healthy ? known_healthy : take_program(scenario, hosting, {.leaves_out_faults = true});
}

FrameCount sound_written(const programs::CardReport& card) {
    FrameCount frames = 0;
    for (const std::vector<std::uint32_t>& stream : card.written) {
        frames += std::ssize(stream) - std::ranges::count(stream, 0U);
    }
    return frames;
}

std::span<const ProgramCheck* const> all_program_checks() {
#define TAPLINE_POINT_TO_PROGRAM_CHECK(id) &id##_program_check,
    static constexpr std::array checks{TAPLINE_PROGRAM_CHECKS(TAPLINE_POINT_TO_PROGRAM_CHECK)};
#undef TAPLINE_POINT_TO_PROGRAM_CHECK
    return checks;
}

std::vector<std::string> program_check_ids() {
    std::vector<std::string> ids;
    std::ranges::transform(all_program_checks(), std::back_inserter(ids), &ProgramCheck::id);
    return ids;
}

const ProgramCheck* find_program_check(std::string_view id) {
    const auto found = std::ranges::find(all_program_checks(), id, &ProgramCheck::id);
    return found == all_program_checks().end() ? nullptr : *found;
}

Verdict judge_program(const ProgramCheck& check, const ProgramContext& context) {
    if (const std::optional<ProgramFlaw>& flaw = context.take->flaw) {
        return {Grade::failed, flaw->message, context.card().length.count()};
    }
    return check.judge(context);
}

} // namespace tapline::harness
