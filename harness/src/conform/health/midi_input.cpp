#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::vector<Trial> midi_input_trials(const SubjectOutline& subject) {
    if (subject.description.midi_cables == 0) {
        return {};
    }
    std::string chord;
    for (int key = 20; key < 100; ++key) {
        chord += fmt::format("{}90 {:02X} 20", chord.empty() ? "" : " ", key);
    }
    const std::initializer_list<std::string_view> messages{
        "80 30 40",                   // A note that ends without having begun.
        "90 00 01 90 7F 7F",          // The lowest and the highest key.
        "90 3C 64 90 3C 64 90 3C 00", // One key twice, and an end by velocity 0.
        "90 40 64 80 40 40",          // A note of no length.
        "99 24 64 9F 48 64",          // Other channels.
        "E0 00 00",
        "E0 7F 7F",                            // The ends of the pitch wheel.
        "D0 7F A0 7F 7F A0 11 40",             // Pressure, also on a key that is not down.
        "B0 01 7F B0 07 00 B0 07 7F B0 0A 00", // Common controllers at their ends.
        "B0 65 00 B0 64 00 B0 06 18",          // A bend range of two octaves.
        "B0 40 7F",                            // The sustain pedal.
        chord,                                 // More notes than most have voices.
        "B0 40 00",
        "C0 01",
        "C0 7F",                      // Programs that may not exist.
        "F0 7E 7F 06 01 F7",          // A request for its identity.
        "B0 7B 00 B0 78 00 B0 79 00", // All notes off, all sound off, and all controllers reset.
        "90 3C 64"};
    Trial trial = music_trial(10'000, 10'000);
    trial.notes.clear();
    for (std::int64_t at = 0; const std::string_view bytes : messages) {
        trial.changes.push_back(midi_event(at += 500, bytes));
    }
    return {trial};
}

} // namespace

constinit const ConformanceCheck midi_input_check{
    .id = "midi_input",
    .help = "The plugin or unit crashes or outputs a NaN or an infinity when it gets unmatched, doubled or "
            "extreme notes, a chord of 80 notes, controllers, pitch bends, pressure, program changes or "
            "system exclusive messages",
    .trials = midi_input_trials,
    .without_trials = "it takes no MIDI",
    .judge = judge_finite};

} // namespace tapline::harness
