#pragma once

#include "graph/model/gate.hpp"
#include "graph/render/schedule.hpp"

#include <mutex>
#include <unordered_map>

namespace tapline {

struct EngineState {
    Engine* owner = nullptr;
    NodeList nodes;
    std::unordered_map<std::string_view, Node*> by_name;
    InputUnit* input = nullptr;
    OutputUnit* output = nullptr;

    std::optional<Format> format;
    FrameCount max_frames;
    FrameCount offline_length;
    std::shared_ptr<const Timeline> timeline;
    /// Worked out when asked for, and fixed while there is a schedule.
    std::optional<Layout> known_layout;
    /// There is one from `start` to `stop`.
    std::unique_ptr<Schedule> schedule;

    Gate gate;
    std::atomic<bool> running = false;
    std::atomic<SampleTime> time;
    std::atomic<double> output_latency = 0;
    std::optional<RenderFailure> last_failure;
    /// Taps removed from inside a callback: those that still owe their partial buffer, and those to free.
    std::unique_ptr<Tap> retired_taps;
    std::unique_ptr<Tap> spent_taps;

    const Layout& layout();
    /// Takes the gate, or throws `called_from_callback` if this thread would wait for itself.
    std::unique_lock<Gate> enter(std::string_view action);
    /// Takes the gate for a change to the graph, or throws `engine_running`.
    std::unique_lock<Gate> edit(std::string_view action);
    /// Throws `not_attached` unless the node is this engine's.
    NodeState& own(const Node& node) const;

    /// Each needs the gate, and throws what a callback throws.
    void flush_retired_taps();
    void flush_all_taps();
};

} // namespace tapline
