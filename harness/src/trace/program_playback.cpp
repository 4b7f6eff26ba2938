#include "trace/program_playback.hpp"

namespace tapline::harness {

void play_back(const PreparedScenario& prepared, const TapPlan& tap, const TapCallback& callback) {
    const ProgramTake& take = *prepared.program;
    const bool is_played = tap.source == TapTarget::device;
    if (!is_played && !take.out_format) {
        return;
    }
    AudioFileReader file(is_played ? take.played_file() : take.out_file());
    // The program's file knows nothing of the device's clock.
    const SimulatorSetup clock = is_played ? prepared.scenario.device.simulator : SimulatorSetup{};
    AudioBuffer buffer(tap.format.channels, std::min(tap.buffer_size, file.length()));
    for (SampleTime frame; frame.frame() < file.length(); frame += buffer.frames()) {
        const AudioView audio = buffer.view().first(std::min(buffer.frames(), file.length() - frame.frame()));
        if (!file.read(frame, audio)) {
            throw Error(ErrorCode::file_unreadable, "the file that the program wrote to {out} is damaged");
        }
        callback(audio, programs::card_timestamp(clock, tap.format.rate, frame));
    }
}

} // namespace tapline::harness
