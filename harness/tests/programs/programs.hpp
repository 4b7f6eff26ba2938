#pragma once

#include "foreign/fixtures.hpp"
#include "programs/counting_signal.hpp"

#include <fmt/format.h>

namespace tapline::test {

/// The command line of one of the programs in `harness/fixtures/programs`, as items of a YAML list.
inline std::string program(const std::string& name, const std::string& arguments = "") {
    return fixture("programs/" + name) + (arguments.empty() ? "" : ", " + arguments);
}

/// What the fixture `player` plays from one frame to another.
inline Signal counted_frames(long from, long to, long channel = 0) {
    Signal signal;
    for (long frame = from; frame < to; ++frame) {
        signal.push_back(static_cast<float>(::fixture_programs::counting_signal(frame, channel)) / 32768);
    }
    return signal;
}

inline Signal joined(std::initializer_list<Signal> parts) {
    Signal whole;
    for (const Signal& part : parts) {
        whole.insert(whole.end(), part.begin(), part.end());
    }
    return whole;
}

class ProgramWorkspace : public Workspace {
protected:
    /// A scenario's body. `device` has further keys of the simulator.
    static std::string running(const std::string& argv, const std::string& device = "",
                               const std::string& keys = "") {
        return fmt::format("program: {{argv: [{}], {}}}\ndevice: {{backend: sim, {}}}\n", argv, keys, device);
    }

    /// Renders the program, and returns the first channel that it has played.
    Signal played(const std::string& argv, const std::string& device = "",
                  const std::string& keys = "") const {
        rendered(running(argv, device, keys));
        return read_audio(path("out/device.wav")).front();
    }

    /// The log of the last render, as "kind@frame" for each entry.
    std::vector<std::string> events() const {
        std::vector<std::string> entries;
        const Json log = json("out/trace.json").at("log");
        for (const Json& entry : log) {
            entries.push_back(
                fmt::format("{}@{}", entry.at("kind").get<std::string>(), entry.at("at").get<long>()));
        }
        return entries;
    }

    /// Runs a scenario that must fail for one reason, and returns "kind: message".
    std::string failure_of(const std::string& body, std::vector<std::string> options = {}) const {
        scenario(body);
        options.insert(options.begin(), {"run", "--json", "r.json"});
        const Outcome outcome = tapline(options);
        EXPECT_EQ(outcome.status, 1) << outcome.out;
        const Json found = json("r.json").at("scenarios").at(0).at("failures");
        EXPECT_EQ(found.size(), 1) << found;
        return found.empty() ? ""
                             : found[0].at("kind").get<std::string>() + ": " +
                                   found[0].at("message").get<std::string>();
    }

    /// Writes 16-bit noise of this length into `scenarios/noise.wav`.
    void write_noise(const std::string& seconds, const std::string& rate = "48000") const {
        std::filesystem::create_directories(path("scenarios"));
        ASSERT_EQ(execute({"sox", "-R", "-n", "-r", rate, "-c", "2", "-b", "16", "scenarios/noise.wav",
                           "synth", seconds, "whitenoise", "pinknoise", "vol", "0.5"})
                      .status,
                  0);
    }
};

} // namespace tapline::test
