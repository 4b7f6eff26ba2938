// The events that act on the transport and on connections.

#include "scenario/build/preparation.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

bool is_among(const std::vector<Connection>& connections, const Connection& wanted) {
    return std::ranges::find(connections, wanted) != connections.end();
}

std::string name_of(const Bus& bus) {
    if (bus.is_midi() || bus.index == 0) {
        return bus.node->name() + (bus.is_midi() ? ".midi" : "");
    }
    return fmt::format("{}.{}", bus.node->name(), bus.index);
}

} // namespace

std::vector<Connection> add_event_connections(const Preparation& work) {
    std::vector<Connection> added;
    for (const EventSpec& event : work.prepared.scenario.events) {
        const ConnectionSpec spec{.from = event.target, .to = event.destination};
        const auto wanted =
            event.verb == EventSpec::Verb::connect ? work.graph.connection(spec) : std::nullopt;
        if (wanted && !is_among(work.engine().connections_from(*wanted->from.node), *wanted) &&
            work.graph.connect(spec)) {
            added.push_back(*wanted);
        }
    }
    return added;
}

void plan_transport(const Preparation& work) {
    using enum EventSpec::Verb;
    PreparedScenario& prepared = work.prepared;
    auto timeline = std::make_shared<Timeline>(prepared.format.rate, prepared.scenario.tempo);
    for (const EventSpec* event : work.events({seek, loop, play, record})) {
        const SampleTime at{prepared.frames_of(event->at)};
        const TimeRange range{SampleTime{prepared.frames_of(event->first)},
                              SampleTime{prepared.frames_of(event->second)}};
        prepared.events_text +=
            fmt::format("{} {} {} {} {}\n", event_verbs()[static_cast<std::size_t>(event->verb)], at.frame(),
                        event->on, range.start.frame(), range.end.frame());
        try {
            switch (event->verb) {
            case seek: timeline->seek(at, range.start); break;
            case loop: timeline->set_cycle(at, event->on ? std::optional{range} : std::nullopt); break;
            case play: timeline->set_moving(at, event->on); break;
            default: timeline->set_recording(at, event->on); break;
            }
        } catch (const Error& error) {
            work.diagnostics.error(event->target.place, error.what());
        }
    }
    prepared.timeline = timeline;
    work.engine().set_timeline(std::move(timeline));
}

void plan_connection_switches(const Preparation& work, const std::vector<Connection>& added) {
    using enum EventSpec::Verb;
    std::vector<Connection> switched;
    for (const EventSpec* event : work.events({connect, disconnect})) {
        const std::optional<Connection> connection =
            work.graph.connection({.from = event->target, .to = event->destination});
        if (!connection) {
            continue;
        }
        const auto& [from, to] = *connection;
        const bool connects = event->verb == connect;
        if (!is_among(switched, *connection)) {
            if (!is_among(work.engine().connections_from(*from.node), *connection) && connects) {
                continue;
            }
            switched.push_back(*connection);
            if (connects != is_among(added, *connection)) {
                work.diagnostics.error(
                    event->target.place,
                    connects ? "this connection is there from the start; take it out of 'connect'"
                             : "this connection is not there yet; add it to 'connect'");
                continue;
            }
        }
        const FrameCount frame = work.prepared.frames_of(event->at);
        try {
            work.engine().schedule_connection(from, to, work.at_rate(frame, from.node->unit().rate()),
                                              connects);
        } catch (const Error& error) {
            work.diagnostics.error(event->target.place, error.what());
        }
        const LogEntry& entry = work.prepared.known_log.emplace_back(
            LogEntry::of(SampleTime{frame}, connects ? "connect" : "disconnect",
                         {{"from", name_of(from)}, {"to", name_of(to)}}));
        work.prepared.events_text += entry.text(false) + "\n";
    }
}

} // namespace tapline::harness
