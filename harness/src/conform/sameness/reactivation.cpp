#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

Verdict judge_reactivation(const CheckContext& context) {
    const auto earlier_runs = [](const PreparedScenario& prepared) {
        for (const RenderOptions& rendering : {RenderOptions{.block_size = 2048}, RenderOptions{}}) {
            record(prepared, rendering, [](std::size_t, ConstAudioView) {});
        }
    };
    return judge_fresh_start(context,
                             {"once it has been stopped and started again", {.before = earlier_runs}},
                             "stopped and started again, it gives the same bits");
}

} // namespace

constinit const ConformanceCheck reactivation_check{
    .id = "reactivation",
    .help = "The same input gives different output after the plugin or unit has been stopped, run at another "
            "block size and started again",
    .trials = interrupted_trials,
    .judge = judge_reactivation};

} // namespace tapline::harness
