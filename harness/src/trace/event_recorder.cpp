#include "trace/event_recorder.hpp"

#include "scenario/model/log_entry.hpp"
#include "scenario/model/log_kinds.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {

EventRecorder::EventRecorder(const PreparedScenario& prepared) : prepared_(prepared) {
    for (const Node* node : prepared.engine->nodes()) {
        listen(node->name(), node->unit(), entries_[{node->name(), false}]);
    }
    for (const auto& [name, unit] : prepared.processors) {
        listen(name, *unit, entries_[{name, true}]);
    }
    for (const TapPlan& tap : prepared.midi_taps) {
        listen(tap);
    }
}

EventRecorder::~EventRecorder() {
    for (const auto& [unit, token] : observers_) {
        unit->remove_observer(token);
    }
}

void EventRecorder::listen(const std::string& name, Unit& unit, std::vector<LogEntry>& entries) {
    const auto add = [this, &name, &unit, &entries](const Notice& notice) {
        if (has_room()) {
            std::vector<Notice::Detail> details{{"node", name}};
            details.insert(details.end(), notice.details.begin(), notice.details.end());
            entries.push_back(
                log_entry(rescale(notice.at, unit.rate(), prepared_.format.rate, Rounding::nearest),
                          notice.kind, details));
        }
    };
    observers_.emplace_back(&unit, unit.observe_notices(add));
    if (!prepared_.scenario.logs_parameters) {
        return;
    }
    const auto add_change = [add, &unit](const ParameterNotice& notice) {
        if (notice.kind == ParameterNotice::Kind::value && notice.at) {
            const auto& [id, value, ramp] = notice.change;
            const std::array<Notice::Detail, 3> details{
                {{"parameter", unit.parameters()[static_cast<std::size_t>(id)].name},
                 {"value", value},
                 {"ramp", ramp.count()}}};
            add({.at = *notice.at, .kind = log_kind::set.name, .details = details});
        }
    };
    observers_.emplace_back(&unit, unit.observe_parameters(add_change));
}

void EventRecorder::listen(const TapPlan& tap) {
    MidiTrace& trace = midi_[tap.spec.name] = {.rate = tap.format.rate};
    const auto add = [this, &tap, &trace](const MidiEvent& event) {
        const auto window = std::ranges::upper_bound(tap.windows, event.at, {}, &TimeRange::end);
        if (window != tap.windows.end() && window->start <= event.at && has_room()) {
            trace.events.push_back({.at = event.at, .cable = event.cable, .bytes = to_hex(event.bytes)});
        }
    };
    Unit& unit = tap.bus.node->unit();
    observers_.emplace_back(&unit, unit.observe_midi_output(add));
}

void EventRecorder::log_beats(SampleTime time, SampleTime until, SampleTime position,
                              std::vector<LogEntry>& log) {
    const TempoMap& tempo = prepared_.timeline->tempo();
    const SampleRate rate = prepared_.format.rate;
    const SampleTime end = position + (until - time);
    for (SampleTime beat = position + tempo.at(position, rate).to_next_beat; beat < end && has_room();
         beat += tempo.at(beat + 1, rate).to_next_beat + 1) {
        const MusicalContext music = tempo.at(beat, rate);
        log.push_back(log_kind::beat.entry(
            time + (beat - position),
            {{"beat", tempo.last_on_grid(0, 1, beat, rate)},
             {"downbeat", music.downbeat},
             {"tempo", music.tempo},
             {"signature", fmt::format("{}/{}", music.signature.numerator, music.signature.denominator)}}));
    }
}

void EventRecorder::log_transport(std::vector<LogEntry>& log) {
    const SampleTime end{prepared_.length};
    for (SampleTime time{0}; time < end && kept_ <= most_kept;) {
        const Transport now = prepared_.timeline->transport(time, prepared_.format.rate);
        const bool as_usual =
            time == SampleTime{0} && now.position == time && now.moving && !now.recording && !now.cycling;
        if (!as_usual && has_room()) {
            std::vector<Notice::Detail> details{{"position", now.position.frame()},
                                                {"moving", now.moving},
                                                {"recording", now.recording},
                                                {"cycling", now.cycling}};
            if (now.cycling) {
                details.insert(details.end(),
                               {{"cycle_start", now.cycle_start}, {"cycle_end", now.cycle_end}});
            }
            log.push_back(log_kind::transport.entry(time, details));
        }
        if (prepared_.scenario.logs_beats && now.moving) {
            log_beats(time, std::min(now.until, end), now.position, log);
        }
        time = now.until;
    }
}

void EventRecorder::finish(const std::vector<LogEntry>& device_log, Trace& trace) {
    trace.log = device_log;
    log_transport(trace.log);
    if (kept_ > most_kept) {
        throw Error(
            ErrorCode::event_queue_full,
            fmt::format(
                "the log and the MIDI taps would hold over {} entries; log less, or shorten the scenario",
                most_kept));
    }
    std::ranges::copy_if(prepared_.known_log, std::back_inserter(trace.log),
                         [&](const LogEntry& entry) { return entry.at < SampleTime{prepared_.length}; });
    for (auto& [unit, entries] : entries_) {
        std::ranges::move(entries, std::back_inserter(trace.log));
    }
    // Nodes that feed a converter run ahead of the engine, so they may have logged past the end.
    std::erase_if(trace.log, [&](const LogEntry& entry) { return entry.at > SampleTime{prepared_.length}; });
    std::ranges::stable_sort(trace.log, {}, &LogEntry::at);
    trace.midi_taps = std::move(midi_);
}

} // namespace tapline::harness
