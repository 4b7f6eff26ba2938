#pragma once

#include "scenario/build/prepared_scenario.hpp"

#include <tapline/io/audio_file.hpp>
#include <tapline/io/scratch_folder.hpp>

namespace tapline::harness {

/// Keeps a render's taps in temporary files, for a look at them afterwards. A tap costs nothing for as long
/// as it is the same as its golden, from which it can be had again.
class ActualAudio {
public:
    /// It keeps the taps that a golden would hold the audio of, and those that expectations are about.
    explicit ActualAudio(const PreparedScenario& prepared, bool keeps_all = false);

    /// Before the tap's first frames. Taps are counted as in the prepared scenario.
    void follow(std::size_t tap, std::filesystem::path golden);
    void add(std::size_t tap, ConstAudioView audio, bool same_as_golden);

    bool has(const std::string& tap) const;
    /// Once the render is over, for a tap that it has.
    std::filesystem::path file(const std::string& tap);

private:
    struct Kept {
        std::string name;
        Format format;
        FrameCount expected_frames;
        bool is_wanted = false;
        std::filesystem::path golden;
        /// Those that are only in the golden.
        FrameCount same_frames;
        std::filesystem::path file;
        std::optional<AudioFileWriter> writer;
    };

    void begin_writing(Kept& tap);

    std::optional<ScratchFolder> scratch_;
    std::vector<Kept> taps_;
};

} // namespace tapline::harness
