#pragma once

#include "scenario/graph_builder.hpp"

/// The stages of `build_rig`, in order. Each reports what it finds wrong, and goes on.
namespace tapline {

struct RigWork {
    Rig& rig;
    GraphBuilder& graph;
    Diagnostics& diagnostics;

    Engine& engine() const { return *rig.engine; }
    /// The events with one of these verbs, in order of time and then as written.
    std::vector<const EventSpec*> events(std::initializer_list<EventSpec::Verb> verbs) const;
    /// One of the engine's frames, at another rate.
    SampleTime at_rate(FrameCount frame, SampleRate rate) const {
        return rescale(SampleTime{frame}, rig.format.rate, rate, Rounding::nearest);
    }
    /// The tapped nodes and all that feeds them.
    std::set<const Node*> heard_nodes(bool with_output) const;
};

/// Makes the connections that only events name, and returns them.
std::vector<Connection> add_event_connections(const RigWork& work);
void plan_transport(const RigWork& work);
void plan_connection_switches(const RigWork& work, const std::vector<Connection>& added);
void plan_unit_events(const RigWork& work);
void plan_taps(const RigWork& work);
void check_expected_names(const RigWork& work);
/// A part of that stage.
void check_expected_log_entry(const RigWork& work, const Expectation& expectation);
void settle_length(const RigWork& work);
void plan_device(const RigWork& work);
void check_expected_windows(const RigWork& work);
void warn_of_likely_mistakes(const RigWork& work);

} // namespace tapline
