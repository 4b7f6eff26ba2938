#pragma once

#include "support/support.hpp"

#include <cmath>
#include <cstdlib>

namespace tapline::test {

/// Files as other programs write them. Their names say nothing of their kind.
class ForeignFiles : public testing::Test {
protected:
    /// Returns a different tone in each channel, rounded to 16 bits.
    static Channels tones(std::size_t channels, std::size_t frames = 30001) {
        Channels audio;
        for (std::size_t channel = 0; channel < channels; ++channel) {
            // The fourth channel may be an LFE channel, which encoders low-pass.
            const double hz = channel == 3 ? 60 : 300 + (170.0 * static_cast<double>(channel));
            audio.push_back(to_floats(tabulate(frames, [&](double frame) {
                return static_cast<double>(std::lround(8192 * tone(hz, frame / 48000))) / 32768;
            })));
        }
        return audio;
    }

    void run(const std::string& command) const {
        // NOLINTNEXTLINE(bugprone-command-processor, concurrency-mt-unsafe): the tests' own commands.
        ASSERT_EQ(std::system(("cd '" + folder.path().string() + "' && " + command).c_str()), 0) << command;
    }

    void encode(const Channels& audio, const std::string& options) const {
        write_wav(folder / "in.wav", audio);
        run("ffmpeg -nostdin -v error -y -i in.wav " + options + " file.txt");
    }

    /// Returns the error's power as a share of the signal's, in the worst channel.
    static double worst_error(const Channels& actual, const Channels& expected) {
        double worst = actual.size() == expected.size() ? 0 : 1;
        for (std::size_t channel = 0; worst < 1 && channel < expected.size(); ++channel) {
            double error = 0;
            double signal = 0;
            for (std::size_t frame = 0; frame < expected[channel].size(); ++frame) {
                error += std::pow(actual[channel].at(frame) - expected[channel][frame], 2);
                signal += std::pow(expected[channel][frame], 2);
            }
            worst = std::max(worst, error / signal);
        }
        return worst;
    }

    TempFolder folder;
    std::filesystem::path file = folder / "file.txt";
};

} // namespace tapline::test
