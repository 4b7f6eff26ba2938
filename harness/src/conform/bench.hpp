#pragma once

#include "trace/record.hpp"

namespace tapline {

/// One render of a node, in memory.
struct Take {
    SampleRate rate;
    /// The sum of what is connected to its first input, channel by channel; no channels if nothing is.
    AudioBuffer input;
    /// Every channel of every output bus.
    AudioBuffer output;
    std::vector<MidiRecord> midi;
    std::vector<LogEntry> log;
    double latency = 0;
    FrameCount tail;
    bool is_endless = false;
    bool rings_on = false;
    /// Empty unless it ran in a child.
    std::vector<RenderReport> reports;
    std::string first_unsafe_call;
};

/// How one take differs from the plain one.
struct Variation {
    Driving driving;
    std::uint8_t heap_fill = 0;
    /// The node's fields that are set anew.
    Settings settings;
    /// Gets the rig before the take, and after it.
    std::function<void(const Rig&)> before;
    std::function<void(const Rig&)> after;
};

/// Renders a scenario again and again, each time with new units, listening to one node.
class Bench {
public:
    Bench(Scenario scenario, Hosting hosting, std::string node);

    /// Throws what the render throws, and `unit_crashed` for a crash after it.
    Take take(const Variation& variation = {}) const;
    /// The same without the node's events, and without the `params` of a plugin.
    Bench at_defaults() const;

    const NodeSpec& spec() const;
    bool is_in_a_child() const;

private:
    Scenario scenario_;
    Hosting hosting_;
    std::string node_;
};

} // namespace tapline
