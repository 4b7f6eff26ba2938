#include "conform/program/aftermath.hpp"

#include "conform/program/slip.hpp"
#include "program/program_flaw.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace tapline::harness {
namespace {

FrameCount longest_ring(const programs::CardReport& card) {
    FrameCount longest = 0;
    for (const programs::CardEvent& event : card.events) {
        longest = std::max(longest, event.setup.buffer);
    }
    return longest;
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
    if (context.take->run.end.has_ended()) {
        return {Grade::failed, fmt::format("its {} is cut short, and yet it exits with status 0 at {}{}",
                                           stream, when, last_words_of(run))};
    }
    return {Grade::failed,
            fmt::format("it hangs: its {} has not come back at {}, and it has not exited{}{}{}", stream, when,
                        run.end.circumstances.empty() ? "" : "; ", run.end.circumstances,
                        last_words_of(run))};
}

std::optional<Verdict> slip_in(const programs::CardReport& card, const programs::CardReport& healthy) {
    // What a program plays of its input is bound to have a gap.
    const std::size_t streams =
        card.frames_read > 0 ? 0 : std::min(card.written.size(), healthy.written.size());
    for (std::size_t stream = 0; stream < streams; ++stream) {
        const FrameCount frames = frames_slipped(healthy.written[stream], card.written[stream]);
        if (frames > 0) {
            return Verdict{
                .grade = Grade::failed,
                .message = fmt::format(
                    "it recovers, but drops {} of its own; write again what a short or failed write has left",
                    counted(frames, "frame")),
                .figures = {{"dropped_frames", static_cast<double>(frames.count())}}};
        }
        // It may write again what the device has lost, which is at most a ring.
        if (frames + longest_ring(card) < 0) {
            return Verdict{Grade::failed,
                           fmt::format("it recovers, but goes back by {}", counted(0 - frames, "frame"))};
        }
    }
    return std::nullopt;
}

/// `lost_time` is how long the faults have kept the audio from moving.
std::optional<Verdict> shortfall_in(const ProgramTake& take, const ProgramTake& healthy,
                                    FrameCount lost_time) {
    const programs::CardReport& before = healthy.run.card;
    const programs::CardReport& card = take.run.card;
    const SampleRate rate = card.format.rate;
    if (take.run.end.has_ended() && !take.run.end.ending.succeeded()) {
        return std::nullopt;
    }
    if (take.run.end.has_ended() && !healthy.run.end.has_ended()) {
        return Verdict{Grade::failed,
                       "it recovers, but then exits with status 0, which it does not without the fault"};
    }
    if (!take.run.end.has_ended() && healthy.run.end.has_ended()) {
        return Verdict{
            Grade::failed,
            fmt::format(
                "it recovers, but hangs later: it still runs at {}, and exits at {} without the fault",
                spell_seconds(card.length, rate), spell_seconds(before.length, rate))};
    }
    // A program that stops by the clock has less time for its audio, and may start again with a ring of
    // silence.
    const FrameCount excused = (lost_time.size() + (3 * longest_ring(card).size())) *
                               std::max<std::size_t>(before.written.size(), 1);
    for (const auto& [verb, frames, usual] : {std::tuple{"plays", sound_written(card), sound_written(before)},
                                              {"records", card.frames_read, before.frames_read}}) {
        if (frames + excused < usual) {
            return Verdict{Grade::failed,
                           fmt::format("it recovers, but {} only {} of sound, and {} without the fault", verb,
                                       spell_seconds(frames, rate), spell_seconds(usual, rate))};
        }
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
    const std::shared_ptr<const ProgramTake> healthy = context.healthy();
    std::optional<Verdict> loss = may_give_up ? std::nullopt : slip_in(card, healthy->run.card);
    // In a program that differs from run to run, what looks like a slip may be chance.
    if (loss &&
        take_program(context.scenario, context.hosting, {.leaves_out_faults = true})->run.card.written !=
            healthy->run.card.written) {
        loss.reset();
    }
    loss = loss ? loss : shortfall_in(*context.take, *healthy, lost_time);
    Verdict verdict =
        loss.value_or(Verdict{milliseconds > 1000 ? Grade::warning : Grade::passed,
                              fmt::format("it recovers {:.0f} ms after the fault is over", milliseconds)});
    verdict.frame = verdict.grade == Grade::failed ? std::optional{first->frame()} : std::nullopt;
    verdict.figures["recovery_seconds"] = milliseconds / 1000;
    return verdict;
}

} // namespace tapline::harness
