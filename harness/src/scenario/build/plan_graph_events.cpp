// Plans the events that act on the transport and on connections.

#include "scenario/build/preparation.hpp"
#include "scenario/model/log_kinds.hpp"

#include <fmt/format.h>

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

/// Puts one event into the timeline. Each call returns the event's arguments as a golden hashes them.
class TransportPlanner {
public:
    TransportPlanner(const PreparedScenario& prepared, Timeline& timeline, SampleTime at)
        : prepared_(prepared), timeline_(timeline), at_(at) {}

    std::string operator()(const verb::Seek& seek) const {
        timeline_.seek(at_, frame_of(seek.position));
        return arguments(true, frame_of(seek.position));
    }

    std::string operator()(const verb::Loop& loop) const {
        timeline_.set_cycle(at_, TimeRange{frame_of(loop.from), frame_of(loop.to)});
        return arguments(true, frame_of(loop.from), frame_of(loop.to));
    }

    std::string operator()(const verb::EndLoop& /*end*/) const {
        timeline_.set_cycle(at_, std::nullopt);
        return arguments(false);
    }

    std::string operator()(const verb::Play& play) const {
        timeline_.set_moving(at_, play.on);
        return arguments(play.on);
    }

    std::string operator()(const verb::Record& record) const {
        timeline_.set_recording(at_, record.on);
        return arguments(record.on);
    }

private:
    SampleTime frame_of(Duration time) const { return SampleTime{prepared_.frames_of(time)}; }

    static std::string arguments(bool on, SampleTime from = {}, SampleTime to = {}) {
        return fmt::format("{} {} {}", on, from.frame(), to.frame());
    }

    const PreparedScenario& prepared_;
    Timeline& timeline_;
    SampleTime at_;
};

} // namespace

std::vector<Connection> add_event_connections(const Preparation& work) {
    std::vector<Connection> added;
    for (const EventSpec& event : work.prepared.scenario.events.of<ConnectionEvent>()) {
        const auto& change = std::get<ConnectionEvent>(event.change);
        if (!change.connects) {
            continue;
        }
        const std::optional<Connection> wanted = work.graph.connection(change.connection);
        if (wanted && !is_among(work.engine().connections_from(*wanted->from.node), *wanted) &&
            work.graph.connect(change.connection)) {
            added.push_back(*wanted);
        }
    }
    return added;
}

void plan_transport(const Preparation& work) {
    PreparedScenario& prepared = work.prepared;
    auto timeline = std::make_shared<Timeline>(prepared.format.rate, prepared.scenario.tempo);
    for (const auto& [event, change] : work.events<TransportEvent>()) {
        const SampleTime at{prepared.frames_of(event.at)};
        try {
            const std::string arguments =
                std::visit(TransportPlanner(prepared, *timeline, at), change.action);
            prepared.spell_event("", fmt::format("{} {} {}", event.key, at.frame(), arguments));
        } catch (const Error& error) {
            work.diagnostics.error(event.place, error.what());
        }
    }
    prepared.timeline = timeline;
    work.engine().set_timeline(std::move(timeline));
}

void plan_connection_switches(const Preparation& work, const std::vector<Connection>& added) {
    std::vector<Connection> switched;
    for (const auto& [event, change] : work.events<ConnectionEvent>()) {
        const std::optional<Connection> connection = work.graph.connection(change.connection);
        if (!connection) {
            continue;
        }
        const auto& [from, to] = *connection;
        const bool connects = change.connects;
        if (!is_among(switched, *connection)) {
            if (!is_among(work.engine().connections_from(*from.node), *connection) && connects) {
                // Making the connection failed, which is reported already.
                continue;
            }
            switched.push_back(*connection);
            if (connects != is_among(added, *connection)) {
                work.diagnostics.error(
                    event.place, connects
                                     ? "this connection is there from the start; take it out of 'connect'"
                                     : "this connection is not there yet; add it to 'connect'");
                continue;
            }
        }
        const FrameCount frame = work.prepared.frames_of(event.at);
        try {
            work.engine().schedule_connection(from, to, work.at_rate(frame, from.node->unit().rate()),
                                              connects);
        } catch (const Error& error) {
            work.diagnostics.error(event.place, error.what());
        }
        const LogEntry& entry = work.prepared.known_log.emplace_back(
            (connects ? log_kind::connect : log_kind::disconnect)
                .entry(SampleTime{frame}, {{"from", name_of(from)}, {"to", name_of(to)}}));
        work.prepared.spell_event(to.node->name(), entry.text(false));
    }
}

} // namespace tapline::harness
