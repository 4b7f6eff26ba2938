#pragma once

#include "foreign/fixtures.hpp"

#include <tapline/hosts/hosts.hpp>

#include <sstream>

namespace tapline::test {

/// Renders one VST3 plugin as the node `dut`.
class Vst3Hosting : public Workspace {
protected:
    using Lines = std::vector<std::string>;

    explicit Vst3Hosting(const std::string& bundle) : bundle_(fixture(bundle)) {}

    void SetUp() override {
        if (!std::filesystem::exists(bundle_)) {
            GTEST_SKIP() << "this build has no " << bundle_;
        }
    }

    /// `fields` go into the node, and `rest` after the nodes, of which `one` is a constant of 1.
    Outcome attempt(const std::string& fields, const std::string& rest) const {
        scenario("nodes:\n  one: {type: constant, value: 1}\n  dut: {type: vst3, path: " + bundle_ +
                 (fields.empty() ? "" : ", ") + fields + "}\n" + rest);
        write("journal", "");
        std::vector<std::string> all = environment;
        all.push_back("TAPLINE_VST3_JOURNAL=" + path("journal").string());
        std::vector<std::string> arguments{"render", "scenarios/a.yaml", "--out", "out"};
        arguments.insert(arguments.end(), options.begin(), options.end());
        return tapline(arguments, all);
    }

    void render(const std::string& fields, const std::string& rest) const {
        const Outcome outcome = attempt(fields, rest);
        EXPECT_EQ(outcome.status, 0) << outcome.err;
    }

    /// Renders the constant through the plugin for 300 frames.
    void render_constant(const std::string& fields, const std::string& events = "") const {
        render(fields, through + "events: [" + events + "]");
    }

    /// Renders these messages, each a frame and its bytes, and returns those that come out, as "FRAME:
    /// BYTES".
    Lines play(const std::vector<std::pair<int, std::string>>& messages,
               const std::string& fields = "") const {
        std::string events;
        for (const auto& [frame, bytes] : messages) {
            events += "  - {at: " + std::to_string(frame) + "frames, midi: dut, bytes: '" + bytes + "'}\n";
        }
        render(fields, "duration: 600frames\nconnect: [dut -> output]\ntaps: {output: output, sent: "
                       "dut.midi}\nevents:\n" +
                           events);
        Lines sent;
        const Json trace = json("out/trace.json");
        for (const Json& event : trace["midi_taps"]["sent"]["events"]) {
            sent.push_back(event["at"].dump() + (event["cable"] == 0 ? "" : " on " + event["cable"].dump()) +
                           ": " + event["bytes"].get<std::string>());
        }
        return sent;
    }

    /// Saves the state of a plugin that was given one value and never ran, and returns the gain that it gives
    /// another.
    float level_from_state_after_only(const std::string& name, const std::string& value) const {
        Registry registry;
        add_hosts(registry);
        write("scenarios/a.state",
              registry.make("vst3", {{"path", bundle_}, {"params", NamedValues{{name, value}}}})
                  ->save_state()
                  .data);
        render_constant("state: a.state");
        return output().back();
    }

    Signal output() const { return read_audio(path("out/output.wav")).front(); }

    /// The entries of this kind in the log, as "FRAME", or as "FRAME: VALUE" with that of `key`.
    Lines dated_log(const std::string& kind, const std::string& key = "") const {
        Lines entries;
        const Json trace = json("out/trace.json");
        for (const Json& entry : trace["log"]) {
            if (entry["kind"] == kind) {
                entries.push_back(entry["at"].dump() + (key.empty() ? "" : ": " + entry[key].dump()));
            }
        }
        return entries;
    }

    /// The lines of the witness's journal that begin with one of these.
    Lines journal(const Lines& beginnings) const {
        Lines lines;
        std::istringstream text(read("journal"));
        for (std::string line; std::getline(text, line);) {
            if (std::ranges::any_of(beginnings,
                                    [&](const std::string& start) { return line.starts_with(start); })) {
                lines.push_back(line);
            }
        }
        return lines;
    }

    const std::string through = "duration: 300frames\nconnect: [one -> dut -> output]\n";
    std::vector<std::string> environment;
    std::vector<std::string> options;

private:
    std::string bundle_;
};

class Vst3Witness : public Vst3Hosting {
protected:
    Vst3Witness() : Vst3Hosting("witness.vst3") {}
};

class Vst3Probe : public Vst3Hosting {
protected:
    Vst3Probe() : Vst3Hosting("probe.vst3") {}
};

} // namespace tapline::test
