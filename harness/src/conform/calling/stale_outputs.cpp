#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace tapline::harness {
namespace {

/// The channels are counted across the buses.
std::optional<SamplePosition> first_non_finite_in(std::span<const AudioView> buses, SampleTime time) {
    for (std::size_t before = 0; const AudioView& bus : buses) {
        for (std::size_t channel = 0; channel < bus.channels(); ++channel) {
            const std::span<float> samples = bus.channel(channel);
            if (const auto bad =
                    std::ranges::find_if(samples, [](float sample) { return !std::isfinite(sample); });
                bad != samples.end()) {
                return SamplePosition{time + (bad - samples.begin()), before + channel};
            }
        }
        before += bus.channels();
    }
    return std::nullopt;
}

/// Renders a configured unit on a sawtooth and then on silence, into outputs that hold `stale` before each
/// block. Returns the first sample that is then not finite.
std::optional<SamplePosition> first_spoilt_sample(Unit& unit, float stale) {
    constexpr FrameCount block = 512;
    constexpr SampleTime end{16'384};
    std::vector<AudioBuffer> buffers;
    buffers.reserve(unit.formats().inputs.size() + unit.formats().outputs.size());
    std::vector<ConstAudioView> inputs;
    std::vector<AudioView> outputs;
    for (const Format& format : unit.formats().inputs) {
        inputs.emplace_back(buffers.emplace_back(format.channels, block).view());
    }
    for (const Format& format : unit.formats().outputs) {
        outputs.push_back(buffers.emplace_back(format.channels, block).view());
    }
    std::optional<SamplePosition> first;
    unit.allocate({.max_frames = block});
    for (SampleTime time; time < end && !first; time += block) {
        const float slope = time.frame() < end.frame() / 2 ? 0.01F : 0;
        for (std::size_t bus = 0; bus < buffers.size(); ++bus) {
            for (std::size_t channel = 0; channel < buffers[bus].channels(); ++channel) {
                std::ranges::generate(buffers[bus].channel(channel), [&, frame = 0]() mutable {
                    return bus < inputs.size() ? slope * static_cast<float>((frame++ % 64) - 32) : stale;
                });
            }
        }
        if (RenderCycle cycle;
            unit.process({{time, block}, inputs, {time, block}, outputs}, cycle) != RenderStatus::success) {
            throw Error(unit.failure_code(), std::string{unit.failure()});
        }
        first = first_non_finite_in(outputs, time);
    }
    unit.deallocate();
    return first;
}

/// The graph gives a unit whatever buffer is free, so the unit is rendered here without it.
Verdict judge_own_outputs(Unit& unit) {
    if (unit.description().offline || unit.description().converts_rate || unit.priming()) {
        return {Grade::skipped, "it does not render its input block by block"};
    }
    const std::optional<SamplePosition> kept =
        first_spoilt_sample(unit, std::numeric_limits<float>::quiet_NaN());
    if (!kept) {
        return {.message = "it writes every sample of its outputs"};
    }
    if (first_spoilt_sample(unit, 0) == kept) {
        return Verdict::hindered(Hindrance::unmeasurable, "its output is not finite anyway");
    }
    return {
        Grade::failed,
        fmt::format(
            "it leaves frame {} of channel {} unwritten, or adds to it; write every sample of every output",
            kept->frame.frame(), kept->channel),
        kept->frame.frame()};
}

Verdict judge_stale_outputs(const CheckContext& context) {
    if (context.outline().can_take(Stress::stale_outputs)) {
        return judge_sameness(context,
                              {{"when its output buffers hold old samples", under(Stress::stale_outputs)}},
                              "it writes every sample of its outputs");
    }
    if (context.outline().plugin || context.is_in_a_child()) {
        return {Grade::skipped, "its output buffers cannot be filled from here"};
    }
    Verdict verdict;
    context.take({.after = [&](const PreparedScenario& prepared) {
        verdict = judge_own_outputs(prepared.unit_of(context.spec().name));
    }});
    return verdict;
}

} // namespace

constinit const ConformanceCheck stale_outputs_check{
    .id = "stale_outputs",
    .help = "A plugin, or a unit inside your own program, leaves some samples of an output buffer unwritten, "
            "or adds to the buffer's old contents instead of replacing them",
    .judge = judge_stale_outputs};

} // namespace tapline::harness
