#pragma once

#include "alsa/card_report.hpp"
#include "alsa/card_setup.hpp"
#include "clock/program_end.hpp"

#include <map>

/// Runs an unmodified program in virtual time, with the simulator as its only ALSA sound card.
namespace tapline::programs {

struct ProgramSetup {
    std::vector<std::string> argv;
    std::filesystem::path folder;
    /// These are added to this process's environment.
    std::map<std::string, std::string> variables;
    CardSetup card;
    /// How much processor time the program may use while the virtual time stands still.
    std::chrono::nanoseconds patience{0};
    /// How long the run may take in real time.
    std::optional<std::chrono::nanoseconds> timeout;

    /// Gives the program other random numbers, another date and other addresses, but the same card.
    bool has_other_luck = false;
};

struct ProgramRun {
    ProgramEnd end;
    CardReport card;
    /// The last 64 KB that it printed.
    std::string output;
    std::string errors;
};

/// [any thread] `listener` gets all that the card plays from the program's start to its end, on another
/// thread. No process is left afterwards. Throws `load_failed` if the program cannot be started, what
/// `Simulator::open` and the listener throw, and `std::runtime_error` after an interruption.
ProgramRun run_program(const ProgramSetup& setup, const Simulator::Listener& listener);

/// The timestamp that such a card gives this frame.
Timestamp card_timestamp(const SimulatorSetup& setup, SampleRate rate, SampleTime frame);

} // namespace tapline::programs
