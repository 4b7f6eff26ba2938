#pragma once

#include "program/run_program.hpp"
#include "scenario/model/scenario_spec.hpp"

#include <tapline/io/audio_file.hpp>
#include <tapline/io/scratch_folder.hpp>

namespace tapline::harness {

/// Why the run of a program fails its scenario, whatever it has played.
struct ProgramFlaw {
    enum class Kind : std::uint8_t { crash, misbehaviour, escape, timeout };

    Kind kind = Kind::misbehaviour;
    std::string message;
};

/// One run of a scenario's program, with its audio in files that last as long as it does.
struct ProgramTake {
    ScratchFolder folder;
    programs::ProgramRun run;
    /// The file that `{out}` stands for, if the program has written audio there.
    std::optional<Format> out_format;
    std::optional<ProgramFlaw> flaw;

    std::filesystem::path played_file() const { return folder.path() / "device.wav"; }
    std::filesystem::path out_file() const { return folder.path() / "out.wav"; }
};

/// The scenario's simulator, as a card for its program.
programs::CardSetup card_of(const ScenarioSpec& scenario);

/// How a run differs from the one that the scenario describes.
struct TakeChanges {
    bool leaves_out_faults = false;
    /// As in `programs::ProgramSetup`.
    bool has_other_luck = false;
};

/// Runs the scenario's program. Throws `load_failed` if it cannot be started, and what `run_program` throws.
std::shared_ptr<const ProgramTake> take_program(const ScenarioSpec& scenario, const Hosting& hosting,
                                                TakeChanges changes = {});

} // namespace tapline::harness
