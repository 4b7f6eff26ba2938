#pragma once

#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {

/// A scenario that plays one file, so that a test can choose every sample of the golden and of the render.
class PlayedFile : public Workspace {
protected:
    /// `keys` are more lines of the scenario.
    void set_keys(const std::string& keys) const {
        scenario("nodes: {file: {type: file, path: in.wav}}\nconnect: [file -> output]\n" + keys);
    }

    void record(const Channels& audio, const std::string& keys, SampleRate rate = studio_rate) {
        rate_ = rate;
        play(audio);
        set_keys(keys);
        const Outcome outcome = tapline({"update"});
        ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    }

    void play(const Channels& audio) const { write_wav(path("scenarios/in.wav"), audio, rate_); }

    /// The scenario's entry in the JSON report.
    Json result(std::vector<std::string> options = {}) const {
        options.insert(options.begin(), {"run", "--json", "report.json"});
        tapline(options);
        return json("report.json").at("scenarios").at(0);
    }

    /// The message of the only failure, which must be of this kind.
    std::string failure(const std::string& kind = "audio") const {
        const Json found = failures();
        EXPECT_EQ(found.size(), 1) << found;
        EXPECT_EQ(found.at(0).at("kind"), kind);
        return found.at(0).at("message");
    }

    static Channels scaled(Channels audio, double gain) {
        for (Signal& channel : audio) {
            std::ranges::transform(channel, channel.begin(),
                                   [&](float sample) { return static_cast<float>(sample * gain); });
        }
        return audio;
    }

    /// Its samples use all their bits, so that 24 cannot hold them.
    static Channels hiss(std::size_t channels = 2, std::size_t frames = 12000) {
        Channels audio(channels);
        std::ranges::generate(audio, [&, seed = 0U]() mutable { return random_signal(frames, ++seed); });
        return scaled(audio, 0.3);
    }

private:
    SampleRate rate_ = studio_rate;
};

} // namespace tapline::test
