#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

namespace tapline::harness {
namespace {

std::vector<Trial> rate_change_trials(const SubjectOutline& subject) {
    std::vector<Trial> trials = short_trials(subject);
    trials.front().rate = 96'000;
    return trials;
}

/// The lower rate and the smaller blocks come first, so that what was allocated for them is too small.
Verdict judge_rate_change(const CheckContext& context) {
    if (!context.outline().plugin) {
        return {Grade::skipped, "it is not a plugin"};
    }
    const auto earlier_run = [](const PreparedScenario& prepared) {
        constexpr FrameCount block = 64;
        Engine& engine = *prepared.engine;
        AudioBuffer output(prepared.format.channels, block);
        engine.enable_manual_rendering({SampleRate{44'100}, prepared.format.channels}, block);
        engine.start();
        const RenderStatus status = engine.render(output.view());
        const std::optional<Error> error = engine.last_render_error();
        engine.stop();
        if (status != RenderStatus::success && error) {
            throw Error(*error);
        }
    };
    return judge_survival(context, "after a run at 44100 Hz in blocks of 64 frames", {.before = earlier_run});
}

} // namespace

constinit const ConformanceCheck rate_change_check{
    .id = "rate_change",
    .help = "A plugin that has run at 44100 Hz crashes or outputs a NaN or an infinity when it is started "
            "again at 96000 Hz with larger blocks",
    .trials = rate_change_trials,
    .judge = judge_rate_change};

} // namespace tapline::harness
