#include "program/program_log.hpp"

#include "scenario/model/log_kinds.hpp"

#include <algorithm>

namespace tapline::harness {

LogEntry log_entry_of(const programs::CardEvent& event) {
    using enum programs::CardEvent::Kind;
    const SampleTime at = event.at;
    const Notice::Detail stream{"stream", std::string_view{event.is_capture ? "capture" : "playback"}};
    const Notice::Detail frames{"frames", event.frames.count()};
    switch (event.kind) {
    case opened:
        return log_kind::program_opened.entry(at,
                                              {stream,
                                               {"sample_rate", event.setup.rate.hz()},
                                               {"channels", static_cast<std::int64_t>(event.setup.channels)},
                                               {"format", std::string_view{event.setup.format}},
                                               {"access", std::string_view{event.setup.access}},
                                               {"period", event.setup.period.count()},
                                               {"buffer", event.setup.buffer.count()}});
    case started: return log_kind::program_started.entry(at, {stream});
    case paused: return log_kind::program_paused.entry(at, {stream});
    case unpaused: return log_kind::program_unpaused.entry(at, {stream});
    case starved: return log_kind::program_starved.entry(at, {stream});
    case recovered: return log_kind::program_recovered.entry(at, {stream, frames});
    case drained: return log_kind::program_drained.entry(at, {stream});
    case stopped: return log_kind::program_stopped.entry(at, {stream});
    case dropped: return log_kind::program_dropped.entry(at, {stream, frames});
    case closed: return log_kind::program_closed.entry(at, {stream});
    case xrun: return log_kind::xrun.entry(at, {frames});
    case overrun: return log_kind::overrun.entry(at, {frames});
    case suspend: return log_kind::device_suspend.entry(at);
    case resume: return log_kind::device_resume.entry(at, {frames});
    case disconnect: return log_kind::device_disconnect.entry(at);
    case reconnect: return log_kind::device_reconnect.entry(at, {frames});
    case start_failed: return log_kind::start_failed.entry(at);
    case lost: break;
    }
    return log_kind::device_lost.entry(at);
}

std::vector<LogEntry> log_of(const programs::ProgramRun& run) {
    std::vector<LogEntry> log;
    std::ranges::transform(run.card.events, std::back_inserter(log), log_entry_of);
    if (const std::optional<int> status = run.end.ending.exit_status()) {
        log.push_back(
            log_kind::program_exited.entry(SampleTime{run.card.length}, {{"status", std::int64_t{*status}}}));
        std::ranges::stable_sort(log, {}, &LogEntry::at);
    }
    return log;
}

} // namespace tapline::harness
