#include "conform/program/aftermath.hpp"

#include "program/program_flaw.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

using Fingerprints = std::span<const std::uint32_t>;

Fingerprints after_silence(Fingerprints frames) {
    return {std::ranges::find_if(frames, [](std::uint32_t frame) { return frame != 0; }), frames.end()};
}

/// How many frames of the healthy run's output the program has left out where the two runs first differ. It
/// may put in silence, and what is wholly different counts as nothing left out.
std::size_t frames_left_out(Fingerprints healthy, Fingerprints disturbed) {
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
    const Fingerprints probe = disturbed.first(std::min(disturbed.size(), probe_frames));
    if (healthy.size() > disturbed.size() && std::ranges::equal(healthy.last(disturbed.size()), disturbed)) {
        return healthy.size() - disturbed.size();
    }
    // A program that writes again what the device has lost leaves nothing out.
    if (disturbed.size() > healthy.size() && std::ranges::equal(disturbed.last(healthy.size()), healthy)) {
        return 0;
    }
    const auto match = std::ranges::search(healthy, probe);
    return match.empty() || probe.size() < probe_frames
               ? 0
               : static_cast<std::size_t>(match.begin() - healthy.begin());
}

FrameCount longest_ring(const programs::CardReport& card) {
    FrameCount longest = 0;
    for (const programs::CardEvent& event : card.events) {
        longest = std::max(longest, event.setup.buffer);
    }
    return longest;
}

bool has_ended(const ProgramTake& take) {
    return take.run.end.cause == programs::ProgramEnd::Cause::ended;
}

Verdict judge_giving_up(const ProgramContext& context, const programs::Disturbance& fault, bool may_give_up) {
    const programs::ProgramRun& run = context.take->run;
    const std::string when = spell_seconds(run.card.length, run.card.format.rate);
    const char* stream = fault.is_capture ? "capture" : "playback";
    const int status = run.end.ending.exit_status().value_or(0);
    if (status != 0) {
        return {may_give_up ? Grade::passed : Grade::failed,
                fmt::format("it does not recover, and exits with status {}{}", status,
                            may_give_up ? "" : last_words_of(run))};
    }
    if (has_ended(*context.take)) {
        return {Grade::failed, fmt::format("its {} is cut short, and yet it exits with status 0 at {}{}",
                                           stream, when, last_words_of(run))};
    }
    return {Grade::failed,
            fmt::format("it hangs: its {} has not come back at {}, and it has not exited{}{}{}", stream, when,
                        run.end.circumstances.empty() ? "" : "; ", run.end.circumstances,
                        last_words_of(run))};
}

/// `lost_time` is how long the faults have kept the audio from moving.
std::optional<Verdict> loss_against_healthy_run(const ProgramContext& context, FrameCount lost_time,
                                                bool may_give_up) {
    const std::shared_ptr<const ProgramTake> healthy = context.healthy();
    const programs::CardReport& before = healthy->run.card;
    const programs::CardReport& card = context.card();
    const SampleRate rate = card.format.rate;
    // What a program plays of its input is bound to have a gap.
    if (const std::size_t frames =
            may_give_up || card.frames_read > 0 ? 0 : frames_left_out(before.written, card.written);
        frames > 0) {
        return Verdict{.grade = Grade::failed,
                       .message =
                           fmt::format("it recovers, but drops {} of its own; write again what a short or "
                                       "failed write has left",
                                       counted(FrameCount{frames}, "frame")),
                       .figures = {{"dropped_frames", static_cast<double>(frames)}}};
    }
    if (!has_ended(*healthy)) {
        return has_ended(*context.take) && context.take->run.end.ending.succeeded() &&
                       card.length < before.length
                   ? std::optional{Verdict{
                         Grade::failed,
                         "it recovers, but then exits with status 0, which it does not without the fault"}}
                   : std::nullopt;
    }
    if (!has_ended(*context.take)) {
        return Verdict{
            Grade::failed,
            fmt::format(
                "it recovers, but hangs later: it still runs at {}, and exits at {} without the fault",
                spell_seconds(card.length, rate), spell_seconds(before.length, rate))};
    }
    // A program that stops by the clock has less time for its audio.
    const auto moved = [](const programs::CardReport& report) {
        return std::max<FrameCount>(report.written.size(), report.frames_read);
    };
    if (context.take->run.end.ending.succeeded() &&
        moved(card) + lost_time + longest_ring(card) < moved(before)) {
        return Verdict{
            Grade::failed,
            fmt::format("it recovers, but is cut short after {} of its {}, and yet it exits with status 0",
                        spell_seconds(moved(card), rate), spell_seconds(moved(before), rate))};
    }
    return std::nullopt;
}

} // namespace

std::optional<std::string> fault_amid_audio(const programs::CardReport& healthy, std::string_view fault,
                                            FrameCount later) {
    const FrameCount span = healthy.busy.end - healthy.busy.start;
    if (span < 4) {
        return std::nullopt;
    }
    SampleTime at = healthy.busy.start + std::min<FrameCount>(span.count() / 2, healthy.format.rate.hz());
    at += std::min<FrameCount>({later, longest_ring(healthy), (SampleTime{healthy.length} - at).count() / 2});
    // An odd frame lies inside a write, where a program is most likely to slip.
    return fmt::format("{{at: {}frames, {}}}", at.frame() + 1 - (at.frame() % 2), fault);
}

Verdict judge_aftermath(const ProgramContext& context, std::initializer_list<Fault::Kind> kinds,
                        bool may_give_up) {
    const programs::CardReport& card = context.card();
    std::optional<SampleTime> first;
    FrameCount lost_time = 0;
    FrameCount slowest = 0;
    for (const programs::Disturbance& fault : card.disturbances) {
        const bool is_judged = std::ranges::count(kinds, fault.fault) > 0;
        if (is_judged && !fault.recovered_at) {
            Verdict verdict = judge_giving_up(context, fault, may_give_up);
            verdict.frame = fault.at.frame();
            return verdict;
        }
        lost_time += fault.recovered_at.value_or(SampleTime{card.length}) - fault.at;
        if (is_judged) {
            first = first.value_or(fault.at);
            slowest = std::max(slowest, *fault.recovered_at - fault.over_at);
        }
    }
    if (!first) {
        return Verdict::hindered(Hindrance::unmeasurable, "no such fault met a running stream");
    }
    const double milliseconds = 1000 * static_cast<double>(slowest.count()) / card.format.rate.as_double();
    Verdict verdict =
        loss_against_healthy_run(context, lost_time, may_give_up)
            .value_or(Verdict{
                .message = fmt::format("it recovers {:.0f} ms after the fault is over", milliseconds)});
    verdict.frame = verdict.grade == Grade::failed ? std::optional{first->frame()} : std::nullopt;
    verdict.figures["recovery_seconds"] = milliseconds / 1000;
    return verdict;
}

} // namespace tapline::harness
