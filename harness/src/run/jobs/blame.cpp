#include "analysis/stretches.hpp"
#include "golden/failure_kinds.hpp"
#include "run/jobs/evidence.hpp"
#include "run/jobs/job_steps.hpp"
#include "scenario/model/log_kinds.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace tapline::harness {
namespace {

/// The node and all that feeds it, upstream first. The search does not cross a bus that `is_end` accepts.
std::vector<const Node*> sources_of(const Engine& engine, const Node& node,
                                    const std::function<bool(const Bus&)>& is_end) {
    std::vector<const Node*> nodes{&node};
    std::set<const Node*> seen{&node};
    for (std::size_t next = 0; next < nodes.size(); ++next) {
        for (const Connection& connection : engine.connections_into(*nodes[next])) {
            if (!is_end(connection.from) && seen.insert(connection.from.node).second) {
                nodes.push_back(connection.from.node);
            }
        }
    }
    std::ranges::reverse(nodes);
    return nodes;
}

bool is_disturbance(const LogEntry& entry) {
    const LogKind* kind = find_log_kind(entry.kind);
    return kind != nullptr && kind->disturbs_audio;
}

std::vector<LogEntry> disturbances_in(const Trace& trace) {
    std::vector<LogEntry> entries;
    std::ranges::copy_if(trace.log, std::back_inserter(entries), is_disturbance);
    return entries;
}

/// Leaves out the nodes in which no difference can start: built-in ones, whose bits are frozen, that are as
/// they were for the golden. If that leaves none, or the device has faltered in another way, all are
/// suspects.
std::vector<std::string> suspects_among(const std::vector<const Node*>& nodes,
                                        const PreparedScenario& prepared, const Manifest& golden,
                                        const Trace& trace) {
    const std::set<std::string> changed = changed_nodes(golden.origin, prepared);
    const std::vector<const NodeSpec*> specs = prepared.scenario.all_nodes();
    const auto is_frozen = [&](const Node& node) {
        const auto spec = std::ranges::find(specs, node.name(), &NodeSpec::name);
        // What a device's input hears is not in the scenario.
        return spec == specs.end()
                   ? &node == &prepared.engine->output()
                   : !is_under_test(prepared, **spec) && !prepared.unit_of(node.name()).is_lossy();
    };
    std::vector<std::string> all;
    std::vector<std::string> suspects;
    for (const Node* node : nodes) {
        all.push_back(node->name());
        if (changed.contains(node->name()) || !is_frozen(*node)) {
            suspects.push_back(node->name());
        }
    }
    if (suspects.empty() || disturbances_in(trace) != disturbances_in(golden.trace)) {
        suspects = all;
    }
    // The output only mixes, so it is named where its connections are all that has changed.
    const bool is_rewired =
        changed.contains("output") &&
        std::ranges::count_if(all, [&](const std::string& name) { return changed.contains(name); }) == 1;
    if (suspects.size() > 1 && !is_rewired) {
        std::erase(suspects, "output");
    }
    return suspects;
}

/// The latest of the engine's frames at which a tap's difference may start, if that is known.
std::optional<FrameCount> start_of(const Failure& failure, const TapPlan& tap,
                                   const PreparedScenario& prepared) {
    if (!failure.frame) {
        return std::nullopt;
    }
    // A difference of spectra is placed in the middle of its stretch.
    const bool is_rough = tap.spec.tolerance.spectral || tap.spec.store == Store::summary;
    const FrameCount frame = (is_rough ? Stretches::hop_at(tap.format.rate) : FrameCount{0}) + *failure.frame;
    return rescale(frame + tap.windows.front().start.frame(), tap.format.rate, prepared.format.rate,
                   Rounding::up);
}

/// Describes the last event up to the frame that could affect these nodes, or returns an empty text.
std::string last_event(const PreparedScenario& prepared, const Trace& trace,
                       const std::vector<std::string>& nodes, FrameCount frame) {
    std::pair<FrameCount, std::string> last{-1, ""};
    for (const EventSpec& event : prepared.scenario.events.all()) {
        if (const FrameCount at = prepared.frames_of(event.at);
            event.affects_any(nodes) && at <= frame && at >= last.first) {
            last = {at, fmt::format("`{}` at frame {} (line {})", event.summary(), at.count(),
                                    event.at_place.line)};
        }
    }
    for (const LogEntry& entry : trace.log) {
        if (const FrameCount at = entry.at.frame(); is_disturbance(entry) && at <= frame && at > last.first) {
            last = {at, fmt::format("the device's {} at frame {}", entry.kind, at.count())};
        }
    }
    return last.second;
}

std::string listed(std::string_view noun, std::span<const std::string> names) {
    constexpr std::size_t most = 8;
    return fmt::format("{}{} '{}'{}", noun, names.size() == 1 ? "" : "s",
                       fmt::join(names.last(std::min(names.size(), most)), "', '"),
                       names.size() > most ? fmt::format(" or the {} before them", names.size() - most) : "");
}

} // namespace

Blame find_blame(const PreparedScenario& prepared, const Manifest& golden, const Trace& trace,
                 std::span<const Failure> failures) {
    // Each tap whose audio differs, with the engine's frame at which it first does, if that is known.
    std::map<std::string, std::optional<FrameCount>> differing;
    // These taps failed in some other way, so they cannot vouch for the nodes before them.
    std::set<std::string> in_doubt;
    for (const Failure& failure : failures) {
        const TapPlan* tap = prepared.find_tap(failure.tap);
        if (tap != nullptr && tap->source == TapTarget::bus &&
            (failure_kind::audio.matches(failure) || failure_kind::non_finite.matches(failure))) {
            differing.try_emplace(failure.tap, start_of(failure, *tap, prepared));
        } else if (!failure_kind::expectation.matches(failure)) {
            in_doubt.insert(failure.tap);
        }
    }
    // Nor can one that passes only within its tolerance, since a later node may enlarge what differs.
    for (const auto& [name, recorded] : golden.trace.taps) {
        if (const auto tap = trace.taps.find(name);
            tap != trace.taps.end() && tap->second.hash != recorded.hash) {
            in_doubt.insert(name);
        }
    }
    // A node that is upstream of another has fewer sources, unless they share a loop. So the tap with the
    // fewest is the most upstream.
    const auto rank = [&](const auto& entry) {
        const std::size_t sources =
            sources_of(*prepared.engine, *prepared.find_tap(entry.first)->bus.node, [](const Bus&) {
                return false;
            }).size();
        return std::pair{sources, entry.second.value_or(prepared.length)};
    };
    const auto first = std::ranges::min_element(differing, {}, rank);
    if (first == differing.end()) {
        return {};
    }
    Blame blame{.tap = first->first};
    const auto matches = [&](const Bus& bus) {
        const auto tap = std::ranges::find_if(prepared.taps, [&](const TapPlan& plan) {
            return plan.bus == bus && plan.source == TapTarget::bus;
        });
        const bool is_sound = tap != prepared.taps.end() && !differing.contains(tap->spec.name) &&
                              !in_doubt.contains(tap->spec.name);
        if (is_sound && std::ranges::count(blame.matching_taps, tap->spec.name) == 0) {
            blame.matching_taps.push_back(tap->spec.name);
        }
        return is_sound;
    };
    blame.nodes =
        suspects_among(sources_of(*prepared.engine, *prepared.find_tap(blame.tap)->bus.node, matches),
                       prepared, golden, trace);
    blame.event = first->second ? last_event(prepared, trace, blame.nodes, *first->second) : "";
    blame.words =
        fmt::format("the difference starts in {}, before tap '{}'", listed("node", blame.nodes), blame.tap);
    blame.words += blame.matching_taps.empty()
                       ? ""
                       : fmt::format(" and after the matching {}", listed("tap", blame.matching_taps));
    // Among plugins, which are always suspects, those that were edited are the first to look at.
    std::vector<std::string> edited;
    const std::set<std::string> changed = changed_nodes(golden.origin, prepared);
    std::ranges::copy_if(blame.nodes, std::back_inserter(edited),
                         [&](const std::string& node) { return changed.contains(node); });
    if (!edited.empty() && edited.size() < blame.nodes.size()) {
        blame.words += fmt::format("; the scenario has changed for {}", listed("node", edited));
    }
    blame.words += blame.event.empty() ? "" : "; the last event before it is " + blame.event;
    return blame;
}

} // namespace tapline::harness
