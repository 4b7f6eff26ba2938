#pragma once

#include "graph/engine/engine_state.hpp"

namespace tapline {

/// One change to a running graph, which may have many steps. The render thread goes on with the schedule that
/// it has, and gets all of the change or none.
class LiveEdit {
public:
    /// Makes a change to an engine's graph, whether it runs or not. `action` goes into the errors.
    static void make(EngineState& engine, std::string_view action, const std::function<void()>& change);

    LiveEdit(const LiveEdit&) = delete;
    LiveEdit& operator=(const LiveEdit&) = delete;
    ~LiveEdit() { engine_.edit = nullptr; }

    /// A node has been detached, which cannot be undone.
    void forget(const Node& node);

private:
    /// How a node was connected before the change.
    struct Wiring {
        std::vector<std::shared_ptr<Link>> links_in;
        std::vector<Link*> links_out;
        Generation rewired = 0;
        std::vector<std::optional<Format>> stated_formats;
    };

    explicit LiveEdit(EngineState& engine);

    void undo();
    /// Hands the graph to the render thread. A node with a problem is switched off, or makes this throw.
    void commit(bool may_refuse);
    void prepare_nodes();

    EngineState& engine_;
    std::unordered_map<const Node*, Wiring> before_;
    bool has_detached_ = false;
};

/// The error that a problem is thrown as.
Error error_of(const GraphProblem& problem);

} // namespace tapline
