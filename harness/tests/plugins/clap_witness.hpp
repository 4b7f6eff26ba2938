#pragma once

#include "foreign/fixtures.hpp"

#include <sstream>

namespace tapline::test {

/// Renders the plugins of `witnesses.clap`, and fails if one of them finds fault with its host.
class ClapWitness : public Workspace {
protected:
    using Lines = std::vector<std::string>;

    /// A node named `dut`.
    static std::string dut(const std::string& id, const std::string& more = "") {
        return "  dut: {type: clap, path: " + fixture("witnesses.clap") + ", id: " + id +
               (more.empty() ? "" : ", ") + more + "}\n";
    }

    /// A scenario in which the plugin gets a constant 1.
    static std::string fed_ones(int frames, const std::string& id, const std::string& more = "") {
        return "duration: " + std::to_string(frames) + "frames\nnodes:\n  one: {type: constant, value: 1}\n" +
               dut(id, more) + "connect: [one -> dut -> output]\n";
    }

    static std::string in_blocks_of(int frames) {
        return "engine: {block_size: " + std::to_string(frames) + "}\n";
    }

    Outcome attempt(const std::string& body, const Lines& options = {}) const {
        scenario(body);
        write("journal", "");
        Lines arguments{"render", "scenarios/a.yaml", "--out", "out"};
        arguments.insert(arguments.end(), options.begin(), options.end());
        Outcome outcome = tapline(arguments, {"TAPLINE_CLAP_JOURNAL=" + path("journal").string()});
        EXPECT_EQ(journal("misbehaviour "), Lines{});
        return outcome;
    }

    /// Returns the first channel of the output.
    Signal render(const std::string& body, const Lines& options = {}) const {
        const Outcome outcome = attempt(body, options);
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        return read_audio(path("out/output.wav")).at(0);
    }

    /// The rest of each line that begins so.
    Lines journal(const std::string& beginning = "") const {
        Lines lines;
        std::istringstream text(read("journal"));
        for (std::string line; std::getline(text, line);) {
            if (line.starts_with(beginning)) {
                lines.push_back(line.substr(beginning.size()));
            }
        }
        return lines;
    }

    /// The same of the last such line, which comes from the instance that rendered.
    std::string last(const std::string& beginning) const {
        const Lines lines = journal(beginning);
        return lines.empty() ? "" : lines.back();
    }
};

} // namespace tapline::test
