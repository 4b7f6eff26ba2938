// Plans the taps, and sets the length of the render, which depends on what they listen to.

#include "scenario/build/preparation.hpp"
#include "scenario/model/log_kinds.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

std::vector<TapPlan*> all_taps(PreparedScenario& prepared) {
    std::vector<TapPlan*> all;
    for (std::vector<TapPlan>* taps : {&prepared.taps, &prepared.midi_taps}) {
        std::ranges::transform(*taps, std::back_inserter(all), [](TapPlan& tap) { return &tap; });
    }
    return all;
}

/// A tap listens from the start, unless its first event adds it.
void switch_tap(const Preparation& work, const EventSpec& event, bool adds, TapPlan& tap, bool is_first) {
    const FrameCount frame = work.prepared.frames_of(event.at);
    const SampleTime at = work.at_rate(frame, tap.bus.node->unit().rate());
    if (adds && is_first) {
        tap.windows.back().start = at;
    } else if (adds == (tap.windows.back().end == SampleTime::never())) {
        work.diagnostics.error(event.place,
                               fmt::format("tap '{}' is already {} then; add and remove it in turn",
                                           tap.spec.name, adds ? "there" : "gone"));
    } else if (adds) {
        tap.windows.push_back({.start = at});
    } else {
        tap.windows.back().end = at;
    }
    const LogEntry& entry = work.prepared.known_log.emplace_back(
        (adds ? log_kind::add_tap : log_kind::remove_tap).entry(SampleTime{frame}, {{"tap", tap.spec.name}}));
    work.prepared.events_text += entry.text(false) + "\n";
}

void plan_tap_events(const Preparation& work) {
    std::map<std::string, TapPlan*> taps;
    for (TapPlan* tap : all_taps(work.prepared)) {
        taps[tap->spec.name] = tap;
    }
    std::vector<std::string> names;
    std::ranges::transform(work.prepared.scenario.taps, std::back_inserter(names), &TapSpec::name);
    std::set<const TapPlan*> switched;
    for (const auto& [event, change] : work.events<TapEvent>()) {
        const std::string& name = change.tap;
        if (const auto tap = taps.find(name); tap != taps.end()) {
            switch_tap(work, event, change.adds, *tap->second, switched.insert(tap->second).second);
        } else if (std::ranges::count(names, name) == 0) {
            work.diagnostics.error(
                event.place, fmt::format("there is no tap '{}' in 'taps'; {}", name, suggest(name, names)));
        }
    }
}

void report_endless_source(const Preparation& work) {
    const std::set<const Node*> heard = work.heard_nodes(true);
    std::vector<Node*> endless = work.engine().nodes();
    std::erase_if(endless, [&](const Node* node) { return !heard.contains(node) || node->end(); });
    if (std::ranges::any_of(endless, [&](const Node* node) { return work.graph.is_stand_in(*node); })) {
        return;
    }
    auto culprit = std::ranges::find_if(
        endless, [](const Node* node) { return node->unit().extent().end == SampleTime::never(); });
    if (culprit == endless.end()) {
        culprit = std::ranges::find_if(
            endless, [](const Node* node) { return node->unit().description().allows_feedback; });
    }
    // Without an endless source or feedback, the cause is a forbidden cycle, which is reported already.
    if (culprit != endless.end()) {
        work.diagnostics.error(
            work.graph.place_of(**culprit),
            fmt::format("'{}' never ends; give the scenario a length, such as `duration: 1s`",
                        (*culprit)->name()));
    }
}

/// Starts the engine once, if that is needed to learn how long the nodes that change the duration are.
void learn_lengths(const Preparation& work) {
    std::set<const Node*> stretchers = work.heard_nodes(true);
    std::erase_if(stretchers, [](const Node* node) { return !node->unit().has_own_length(); });
    if (stretchers.empty() || work.graph.has_stand_ins() || work.diagnostics.error_count() > 0 ||
        !std::ranges::all_of(stretchers, [](const Node* node) { return node->end().has_value(); })) {
        return;
    }
    // An offline node that nothing listens to may have an endless input.
    work.engine().set_offline_length(1);
    work.engine().start();
    work.engine().stop();
    for (const Node* node : stretchers) {
        work.prepared.learnt_ends[node->name()] = node->unit().extent().end;
    }
}

/// The nodes whose length was learnt, and all that they feed.
std::set<const Node*> nodes_of_learnt_length(const Preparation& work) {
    std::vector<const Node*> learnt;
    std::ranges::transform(work.prepared.learnt_ends, std::back_inserter(learnt),
                           [&](const auto& entry) { return work.engine().find(entry.first); });
    return nodes_from(work.engine(), std::move(learnt));
}

/// A tap lasts for the whole render, unless it `ends_with_node`.
void finish_tap(const Preparation& work, TapPlan& tap, bool ends_with_node) {
    const PreparedScenario& prepared = work.prepared;
    const Node& node = *tap.bus.node;
    // The stream that sets the render's length keeps its own length, since converting it to the engine's rate
    // and back could add a frame.
    const bool sets_length =
        !prepared.scenario.duration && end_in_engine_frames(prepared, node) == SampleTime{prepared.length};
    const SampleTime end =
        sets_length || ends_with_node
            ? node.end().value_or(SampleTime{})
            : rescale(SampleTime{prepared.length}, prepared.format.rate, node.unit().rate(), Rounding::up);
    for (TimeRange& window : tap.windows) {
        window = {std::min(window.start, end), std::min(window.end, end)};
    }
    if (tap.length() == 0 && work.diagnostics.error_count() == 0) {
        work.diagnostics.error(
            tap.spec.bus.place,
            fmt::format("tap '{}' is never there while the render lasts; add it earlier", tap.spec.name));
    }
    // A golden's WAV file keeps no layout, so the layout is noted beside the format.
    tap.format = {node.unit().rate(), tap.bus.is_midi() ? 1 : node.output_format(tap.bus.index).channels};
    if (!tap.bus.is_midi() && node.output_format(tap.bus.index).speakers() != tap.format.speakers()) {
        tap.layout = node.output_format(tap.bus.index).speakers();
    }
}

} // namespace

SampleTime end_in_engine_frames(const PreparedScenario& prepared, const Node& node) {
    const SampleTime end = node.end().value_or(SampleTime::never());
    return rescale(end, node.unit().rate(), prepared.format.rate, Rounding::up);
}

void plan_taps(const Preparation& work) {
    std::map<std::pair<const Node*, std::size_t>, std::string> taken;
    for (const TapSpec& spec : work.prepared.scenario.taps) {
        const std::optional<Bus> bus = work.graph.output_bus(spec.bus);
        if (!bus) {
            continue;
        }
        const auto refuse = [&](std::string message) {
            work.diagnostics.error(spec.bus.place, std::move(message));
        };
        if (const auto [other, is_new] = taken.try_emplace({bus->node, bus->index}, spec.name); !is_new) {
            refuse(fmt::format("tap '{}' is already on this bus, and a bus takes one; remove one, or tap a "
                               "gain node after it",
                               other->second));
        }
        if (bus->node == &work.engine().output() && work.engine().connections_into(*bus->node).empty() &&
            work.diagnostics.error_count() == 0) {
            refuse("nothing reaches 'output', so its tap would check nothing; end a connection with `-> "
                   "output`");
        }
        if (bus->is_midi() && spec.has_own_store && spec.store != Store::audio) {
            refuse("a MIDI tap always keeps its events; remove 'store'");
        }
        const FrameCount buffer_size = bus->node->unit().frames_of(spec.buffer_size);
        if (buffer_size < 1) {
            work.diagnostics.error(spec.buffer_size_place,
                                   "'buffer_size' is less than a frame; make it larger");
        }
        (bus->is_midi() ? work.prepared.midi_taps : work.prepared.taps)
            .push_back({.spec = spec, .bus = *bus, .buffer_size = buffer_size});
    }
    plan_tap_events(work);
}

void settle_length(const Preparation& work) {
    PreparedScenario& prepared = work.prepared;
    const std::optional<Duration>& duration = prepared.scenario.duration;
    if (!duration) {
        learn_lengths(work);
    }
    SampleTime end = duration ? SampleTime{prepared.frames_of(*duration)}
                              : end_in_engine_frames(prepared, work.engine().output());
    for (const TapPlan* tap : duration ? std::vector<TapPlan*>{} : all_taps(prepared)) {
        end = std::max(end, end_in_engine_frames(prepared, *tap->bus.node));
    }
    if (end == SampleTime::never()) {
        report_endless_source(work);
        return;
    }
    prepared.length = (duration ? end : end_with_open_tails(work, end)).frame();
    if (prepared.length == 0 && (duration || work.diagnostics.error_count() == 0)) {
        work.diagnostics.error(
            prepared.scenario.duration_place,
            duration ? "the render would have no frames; make 'duration' longer"
                     : "the render would have no frames; connect a source, or set a 'duration'");
    }
    // A length that the code under test decides must show in its taps. A plugin after it may sound on past
    // its declared end.
    const std::set<const Node*> learnt = nodes_of_learnt_length(work);
    const bool may_sound_on = !learnt.empty() && has_open_tails(work);
    for (TapPlan* tap : all_taps(prepared)) {
        const Node* node = tap->bus.node;
        finish_tap(work, *tap, learnt.contains(node) && (node->unit().has_own_length() || !may_sound_on));
    }
}

} // namespace tapline::harness
