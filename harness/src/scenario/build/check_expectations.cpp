// What can be known to be wrong with an expectation before rendering.

#include "scenario/build/preparation.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/io/audio_file.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

void check_window(const Preparation& work, const Expectation& expectation, const Expectation::Name& name) {
    const TapPlan* tap = work.prepared.find_tap(name.text);
    if (tap == nullptr) {
        work.diagnostics.error(name.place,
                               fmt::format("tap '{}' records MIDI; name one that records audio", name.text));
        return;
    }
    if (expectation.channel >= tap->format.channels &&
        (&name == &expectation.subject || tap->format.channels > 1)) {
        work.diagnostics.error(expectation.place,
                               fmt::format("tap '{}' has {}, counted from 0; name one of them", name.text,
                                           counted(tap->format.channels, "channel")));
    }
    const auto frames_of = [&](std::optional<Duration> time) {
        return work.prepared.scenario.tempo.frames(*time, tap->format.rate);
    };
    const FrameCount from = expectation.from ? frames_of(expectation.from) : 0;
    // A device's own taps may come out longer or shorter than planned.
    const FrameCount length =
        tap->source == TapPlan::Source::bus ? tap->length() : SampleTime::never().frame();
    if (const FrameCount to = expectation.to ? frames_of(expectation.to) : length;
        from >= to || to > length) {
        work.diagnostics.error(
            expectation.place,
            fmt::format("frames {} to {} are no window in the {} of tap '{}'; correct 'from' and 'to'",
                        from.count(), to.count(), counted(tap->length(), "frame"), name.text));
    }
}

void check_against(const Preparation& work, const Expectation& expectation) {
    using enum Expectation::Kind;
    const TapPlan* tap = work.prepared.find_tap(expectation.subject.text);
    const TapPlan* other = work.prepared.find_tap(expectation.other.text);
    const auto wrong = [&](const std::string& message) {
        work.diagnostics.error(expectation.place, message);
    };
    if (tap != nullptr && tap == other) {
        wrong("a tap is held against itself; name another");
    } else if (expectation.kind == response && tap != nullptr && other != nullptr &&
               tap->format.rate != other->format.rate) {
        wrong("a response is measured between taps of one rate; put a converter before one");
    } else if (expectation.kind == response && tap != nullptr &&
               std::ranges::any_of(expectation.mask, [&](const MaskBand& band) {
                   return band.to > tap->format.rate.as_double() / 2;
               })) {
        wrong("the mask goes past half the sample rate; end it there");
    } else if ((expectation.kind == frames || expectation.kind == continuous) &&
               (expectation.from || expectation.to)) {
        wrong("'frames' and 'continuous' are about a whole tap; give them an entry without 'from' and 'to'");
    }
    try {
        if (!expectation.file.empty()) {
            if (std::string warning =
                    AudioFileReader(work.prepared.scenario.resolve(expectation.file)).warning();
                !warning.empty()) {
                work.diagnostics.warning(expectation.other.place, std::move(warning));
            }
        }
    } catch (const Error& error) {
        work.diagnostics.error(expectation.other.place, error.what());
    }
}

} // namespace

void check_expected_names(const Preparation& work) {
    const ScenarioSpec& scenario = work.prepared.scenario;
    std::vector<std::string> taps;
    for (const std::vector<TapSpec>* specs : {&scenario.taps, &scenario.device_taps}) {
        std::ranges::transform(*specs, std::back_inserter(taps), &TapSpec::name);
    }
    for (const Expectation& expectation : scenario.expectations) {
        if (expectation.kind == Expectation::Kind::log) {
            check_expected_log_entry(work, expectation);
        } else if (!expectation.is_about_a_tap()) {
            work.graph.node(expectation.subject.text, expectation.subject.place);
        }
        for (const auto& [name, place] : {expectation.subject, expectation.other}) {
            if (expectation.is_about_a_tap() && !name.empty() && std::ranges::count(taps, name) == 0) {
                work.diagnostics.error(
                    place, fmt::format("there is no tap '{}' in 'taps'; {}", name, suggest(name, taps)));
            }
        }
    }
}

void check_expected_windows(const Preparation& work) {
    for (const Expectation& expectation : work.prepared.scenario.expectations) {
        if (expectation.is_about_a_tap()) {
            check_window(work, expectation, expectation.subject);
            if (!expectation.other.text.empty()) {
                check_window(work, expectation, expectation.other);
            }
            check_against(work, expectation);
        } else if (expectation.kind == Expectation::Kind::log) {
            const PreparedScenario& prepared = work.prepared;
            const FrameCount from =
                prepared.frames_of(expectation.times.min.value_or(expectation.from.value_or(Duration{})));
            if (from > prepared.length || (expectation.to && from >= prepared.frames_of(*expectation.to)) ||
                (expectation.from && from < prepared.frames_of(*expectation.from))) {
                work.diagnostics.error(
                    expectation.place,
                    fmt::format("that time is not within 'from', 'to' and the render's {}; correct it",
                                counted(prepared.length, "frame")));
            }
        }
    }
}

} // namespace tapline::harness
