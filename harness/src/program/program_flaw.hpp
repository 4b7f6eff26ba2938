#pragma once

#include "program/program_take.hpp"

namespace tapline::harness {

/// Says why the run fails its scenario, if it does. `out_problem` is what is wrong with the file that the
/// program was to write, or empty.
std::optional<ProgramFlaw> flaw_in(const programs::ProgramRun& run, const ProgramSpec& program,
                                   const std::string& out_problem);

/// Such as "1.250 s".
std::string spell_seconds(FrameCount frames, SampleRate rate);

/// The last lines that the program printed, each after " | ", which the terminal shows as lines of their own.
std::string last_words_of(const programs::ProgramRun& run);

} // namespace tapline::harness
