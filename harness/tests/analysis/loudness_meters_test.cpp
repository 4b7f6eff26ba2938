// The cases of EBU Tech 3341 and 3342 that are made of tones, with those documents' tolerances.

#include "analysis/any_fault.hpp"
#include "analysis/measuring.hpp"

namespace tapline::test {
namespace {

/// Four seconds, which the slower meters need.
Signal long_quiet_tone(unsigned /*channel*/) {
    static const Signal sound = sampled(4, [](double time) { return 0.01 * tone(1000, time); });
    return sound;
}

/// A stereo tone of 1 kHz whose level changes in steps.
class SteppedTone {
public:
    /// Adds some milliseconds at a level in dBFS, or of silence.
    SteppedTone& then(int milliseconds, std::optional<int> level = {}) {
        if (milliseconds > 0) {
            events_ += fmt::format("  - {{at: {}ms, set: a.amplitude, to: {}}}\n", end_,
                                   level ? fmt::format("{}dB", *level) : "0");
        }
        end_ += milliseconds;
        return *this;
    }

    int end() const { return end_; }

    std::string graph(int rate = 48000) const {
        return fmt::format(
            "duration: {}ms\nnodes: {{a: {{type: sine, frequency: 1000, channels: 2, sample_rate: {}}}}}\n"
            "connect: [a -> output]\nevents:\n{}",
            end_, rate, events_);
    }

private:
    std::string events_;
    int end_ = 0;
};

std::string loudness_entry(int from, int to, std::string_view key, int lufs) {
    return fmt::format("tap: output, from: {}ms, to: {}ms, {}: {}", from, to, key, lufs);
}

using LoudnessMeters = Measuring;

TEST_F(LoudnessMeters, ReadASteadyToneAtAnyRate) {
    // Tech 3341, cases 1 and 2.
    for (const auto& [rate, level] : {std::pair{48000, -23}, {48000, -33}, {44100, -23}, {22050, -23}}) {
        check(SteppedTone().then(20'000, level).graph(rate),
              {fmt::format(
                  "tap: output, momentary_loudness: {0}, short_term_loudness: {0} LUFS, loudness_range: 0",
                  level)});
    }
}

TEST_F(LoudnessMeters, WeighTheSurroundChannels) {
    // The levels of Tech 3341, case 6.
    Channels channels;
    for (const double level : {-28, -28, -24, -30, -30}) {
        channels.push_back(
            sampled(3, [&](double time) { return std::pow(10, level / 20) * tone(1000, time); }));
    }
    check(playing(channels), {"tap: output, momentary_loudness: -23, short_term_loudness: -23"});
}

TEST_F(LoudnessMeters, HaveWindowsOfTheRightLength) {
    // Tech 3341, cases 9 and 12: a pattern as long as the window reads the same wherever the window lies.
    for (const auto& [key, loud, quiet] :
         {std::tuple{"short_term_loudness", 1340, 1660}, {"momentary_loudness", 180, 220}}) {
        SteppedTone sound;
        for (int repeat = 0; repeat < 5; ++repeat) {
            sound.then(loud, -20).then(quiet, -30);
        }
        std::vector entries{loudness_entry(0, sound.end(), key, -23)};
        for (int start = 0; start < loud + quiet; start += loud / 3) {
            entries.push_back(loudness_entry(start, start + loud + quiet, key, -23));
        }
        check(sound.graph(), entries);
    }
}

TEST_F(LoudnessMeters, CatchAToneOfTheWindowsLengthWhereverItStarts) {
    // Tech 3341, cases 10 and 13, with a window for each of their files, and then cases 11 and 14.
    for (const auto& [key, length, step] :
         {std::tuple{"short_term_loudness", 3000, 150}, {"momentary_loudness", 400, 20}}) {
        for (const bool rises : {false, true}) {
            SteppedTone sound;
            std::vector<std::string> entries(20);
            for (int index = 0; std::string & entry : entries) {
                const int start = sound.end();
                const int level = rises ? index - 38 : -23;
                sound.then(index * step).then(length, level).then(rises ? length - (index * step) : 1000);
                entry = loudness_entry(start, sound.end(), key, level);
                ++index;
            }
            check(sound.graph(), entries);
        }
    }
    check(SteppedTone().then(13).then(400, -23).then(500).graph(44100),
          {"tap: output, momentary_loudness: {min: -23.02, max: -22.97}"});
}

TEST_F(LoudnessMeters, GiveTheRangeOfSteppedTones) {
    // Tech 3342, cases 1 to 4, which allow 1 LU. The last is that of the gate 20 LU below the mean.
    const std::vector<std::pair<std::vector<int>, int>> cases{
        {{-20, -30}, 10}, {{-20, -15}, 5}, {{-40, -20}, 20}, {{-50, -35, -20, -35, -50}, 15}};
    for (const auto& [levels, range] : cases) {
        SteppedTone sound;
        for (const int level : levels) {
            sound.then(20'000, level);
        }
        check(sound.graph(), {fmt::format("tap: output, loudness_range: {} LU", range)});
    }
}

TEST_F(LoudnessMeters, SayWhatTheyRead) {
    check(SteppedTone().then(5000, -20).then(5000, -30).then(5000).graph(),
          {"tap: output, from: 11s, momentary_loudness: {max: -70}"},
          {{"tap: output, momentary_loudness: {max: -21}", "the greatest momentary loudness is -19.99 LUFS"},
           {"tap: output, from: 5s, short_term_loudness: {min: -23}",
            "the greatest short-term loudness is -29.99 LUFS"},
           {"tap: output, to: 10s, loudness_range: {max: 9}",
            "the loudness range is 10.00 LU, and should be at most 9.00 LU"},
           {"tap: output, from: 11s, loudness_range: {max: 9}", "stays below -70 LUFS"},
           {"tap: output, to: 399ms, momentary_loudness: {max: 0}", "cannot be measured in under 400 ms"},
           {"tap: output, to: 2999ms, short_term_loudness: {max: 0}", "cannot be measured in under 3 s"},
           {"tap: output, to: 3999ms, loudness_range: {max: 50}", "cannot be measured in under 4 s"}});
    check(SteppedTone().then(1000, -20).graph(3000), {},
          {{"tap: output, momentary_loudness: {min: -30}", "at a rate under 3400 Hz"}});
    check_errors({{"loudness_range: {min: 0}", "every value meets"}, {"momentary_loudness: -23dB", "LUFS"}});
}

TEST_F(LoudnessMeters, HearTheLastFrameOfAWindowThatEndsWithinAStep) {
    Signal sound(19'230);
    sound.back() = 1;
    check(playing({sound}), {"tap: output, momentary_loudness: {min: -45}"});
}

} // namespace

FaultKind fault_for_momentary_loudness() {
    return {quiet_tone, "tap: wet, momentary_loudness: {max: -30}", other_tone(480, 0.9)};
}

FaultKind fault_for_short_term_loudness() {
    return {long_quiet_tone, "tap: wet, short_term_loudness: {max: -30}", other_tone(2400, 0.9)};
}

FaultKind fault_for_loudness_range() {
    return {long_quiet_tone, "tap: wet, loudness_range: {max: 1}", other_tone(trial_frames, 0.9)};
}

} // namespace tapline::test
