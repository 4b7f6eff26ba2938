#pragma once

#include "scenario/build/graph_builder.hpp"

#include <algorithm>

/// The stages of `build_scenario`, in the order in which they run. Each reports what it finds wrong and goes
/// on, so that the user sees every error at once.
namespace tapline::harness {

/// What the stages work on.
struct Preparation {
    PreparedScenario& prepared;
    GraphBuilder& graph;
    Diagnostics& diagnostics;

    Engine& engine() const { return *prepared.engine; }

    /// The events that make this type of change, in order of time and then as written. Each comes in a pair
    /// with its change.
    template <typename Change>
    auto events() const {
        const EventList& list = prepared.scenario.events;
        std::vector<std::pair<FrameCount, std::size_t>> order;
        for (const std::size_t index : list.indices_of<Change>()) {
            order.emplace_back(prepared.frames_of(list.time_of(index)), index);
        }
        std::ranges::sort(order);
        // The function owns the order, because the views of GCC 11 cannot.
        const auto places = std::views::iota(std::size_t{0}, order.size());
        return places | std::views::transform([&list, order = std::move(order)](std::size_t place) {
                   const EventSpec event = list[order[place].second];
                   return std::pair{event, std::get<Change>(event.change)};
               });
    }
    /// Converts one of the engine's frames to the nearest frame at another rate.
    SampleTime at_rate(FrameCount frame, SampleRate rate) const {
        return rescale(SampleTime{frame}, prepared.format.rate, rate, Rounding::nearest);
    }

    /// The tapped nodes and all that feeds them. `with_output` counts the output as tapped.
    std::set<const Node*> heard_nodes(bool with_output) const;
};

/// These nodes and all that they feed.
std::set<const Node*> nodes_from(const Engine& engine, std::vector<const Node*> ahead);

/// The only stage for a scenario with a program, which it runs unless foreign code is left alone.
void plan_program(const Preparation& work);

/// Makes the connections that only events name, and returns them.
std::vector<Connection> add_event_connections(const Preparation& work);
void plan_transport(const Preparation& work);
/// `added` is the result of `add_event_connections`.
void plan_connection_switches(const Preparation& work, const std::vector<Connection>& added);
void plan_unit_events(const Preparation& work);
void plan_taps(const Preparation& work);
void check_expected_names(const Preparation& work);
/// Sets the length of the render, and then each tap's windows and format. Throws the error of a node that
/// fails while its length is found.
void settle_length(const Preparation& work);
/// Where a node's stream ends by what the units declare, or never.
SampleTime end_in_engine_frames(const PreparedScenario& prepared, const Node& node);
/// Whether a plugin that is heard declares no tail.
bool has_open_tails(const Preparation& work);
/// Returns `end`, or later if plugins that declare no tail sound on. It renders a copy of the scenario to
/// find out.
SampleTime end_with_open_tails(const Preparation& work, SampleTime end);
void plan_device(const Preparation& work);
void check_expected_windows(const Preparation& work);
void warn_of_likely_mistakes(const Preparation& work);

} // namespace tapline::harness
