#pragma once

#include "scenario/build/graph_builder.hpp"

/// The stages of `prepare_scenario`, in order. Each reports what it finds wrong, and goes on.
namespace tapline::harness {

struct Preparation {
    PreparedScenario& prepared;
    GraphBuilder& graph;
    Diagnostics& diagnostics;

    Engine& engine() const { return *prepared.engine; }
    /// The events with one of these verbs, in order of time and then as written.
    std::vector<const EventSpec*> events(std::initializer_list<EventSpec::Verb> verbs) const;
    /// One of the engine's frames, at another rate.
    SampleTime at_rate(FrameCount frame, SampleRate rate) const {
        return rescale(SampleTime{frame}, prepared.format.rate, rate, Rounding::nearest);
    }
    /// The tapped nodes and all that feeds them.
    std::set<const Node*> heard_nodes(bool with_output) const;
};

/// Makes the connections that only events name, and returns them.
std::vector<Connection> add_event_connections(const Preparation& work);
void plan_transport(const Preparation& work);
void plan_connection_switches(const Preparation& work, const std::vector<Connection>& added);
void plan_unit_events(const Preparation& work);
void plan_taps(const Preparation& work);
void check_expected_names(const Preparation& work);
void settle_length(const Preparation& work);
void plan_device(const Preparation& work);
void check_expected_windows(const Preparation& work);
void warn_of_likely_mistakes(const Preparation& work);

} // namespace tapline::harness
