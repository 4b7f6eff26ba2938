#pragma once

// Settings for any unit, worked out from its description, so that a test can take in every registered type.
// hashes.txt holds the sound of such settings, so the values that are chosen here must not change.

#include <tapline/unit/settings.hpp>

namespace tapline::test {

/// The files to give a unit that needs a path.
struct ExampleFiles {
    std::string audio;
    /// This is for a unit that sends MIDI and has no audio output.
    std::string midi;
};

/// Returns `given` with a value for each required field that it leaves out. The values suit any rate from
/// 8000 Hz up, and an input of any channel count.
Settings example_settings(const UnitDescription& description, const ExampleFiles& files, Settings given = {});

/// Returns `wanted` if the field or parameter takes that number, and otherwise one that it does take.
double number_for(const Field& field, double wanted);

} // namespace tapline::test
