#pragma once

#include "scenario/build/prepared_scenario.hpp"

#include <tapline/io/audio_file.hpp>
#include <tapline/io/scratch_folder.hpp>

namespace tapline::harness {

/// Keeps a render's taps in temporary files, for expectations and reports to read afterwards. Nothing is
/// written while a tap equals its golden, since those frames can be copied from there.
class ActualAudio {
public:
    /// Unless it `keeps_all`, it keeps the taps of which a golden would store more than a hash, and those
    /// that expectations measure.
    explicit ActualAudio(const PreparedScenario& prepared, bool keeps_all = false);

    /// Keeps this tap too. It must come before its first frames. `tap` indexes `PreparedScenario::taps`.
    void keep(std::size_t tap) { taps_[tap].is_wanted = true; }
    /// As `keep`, and names the tap's golden WAV.
    void follow(std::size_t tap, std::filesystem::path golden);
    /// Takes the next frames. Once `same_as_golden` has been false for a tap, it must stay so.
    void add(std::size_t tap, ConstAudioView audio, bool same_as_golden);

    bool has(const std::string& tap) const;
    /// The audio of a tap that it `has`, once the render is over. It may be the golden's own file.
    std::filesystem::path file(const std::string& tap);

private:
    struct Kept {
        std::string name;
        Format format;
        FrameCount expected_frames;
        bool is_wanted = false;
        std::filesystem::path golden;
        /// The leading frames that equal the golden, and so were not written as they came.
        FrameCount same_frames;
        std::filesystem::path file;
        std::optional<AudioFileWriter> writer;
    };

    void begin_writing(Kept& tap);

    std::optional<ScratchFolder> scratch_;
    std::vector<Kept> taps_;
};

} // namespace tapline::harness
