#include "trace/trace_json.hpp"

#include "text/format_version.hpp"
#include "text/text.hpp"
#include "trace/buffer_times.hpp"

#include <fmt/format.h>

#include <utility>

namespace tapline::harness {
namespace {

/// Returns the separator before each item of a list, which is nothing at first and then a comma.
class Commas {
public:
    std::string_view operator()() { return std::exchange(next_, ","); }

private:
    std::string_view next_;
};

void write_tap(const TapTrace& tap, std::ostream& out) {
    out << fmt::format(
        R"({{"sample_rate": {}, "channels": {}, "layout": "{}", "frames": {}, "hash": "{}", "buffers": [)",
        tap.format.rate.hz(), tap.format.channels,
        to_string(Format{tap.format.rate, tap.format.channels, tap.layout}.speakers()), tap.frames.count(),
        tap.hash);
    Commas comma;
    BufferCursor cursor(tap.buffers, tap.format.rate);
    while (const std::optional<BufferTime> buffer = cursor.next()) {
        out << comma() << "\n   "
            << fmt::format(R"({{"sample_time": {}, "host_time_ns": {}, "frames": {}}})",
                           buffer->time.sample_time.frame(), buffer->time.host_time.count(),
                           buffer->frames.count());
    }
    out << "]}";
}

void write_midi_tap(const MidiTrace& tap, std::ostream& out) {
    out << fmt::format(R"({{"sample_rate": {}, "events": [)", tap.rate.hz());
    Commas comma;
    for (const auto& [at, cable, bytes] : tap.events) {
        out << comma() << "\n   "
            << fmt::format(R"({{"at": {}, "cable": {}, "bytes": "{}"}})", at.frame(), cable, bytes);
    }
    out << "]}";
}

void write_node(const NodeTrace& node, std::ostream& out) {
    out << fmt::format(R"({{"latency_frames": {}, "presentation_latency_frames": {})", node.latency,
                       node.presentation_latency);
    if (node.priming) {
        out << fmt::format(
            R"(, "priming": {{"leading_frames": {}, "trailing_frames": {}, "extra_frames_requested": {}}})",
            node.priming->leading.count(), node.priming->trailing.count(),
            node.priming->extra_requested.count());
    }
    out << '}';
}

template <typename Item>
void write_named(std::string_view key, const std::map<std::string, Item>& items,
                 void (*write)(const Item&, std::ostream&), std::ostream& out) {
    out << ",\n " << in_quotes(key) << ": {";
    Commas comma;
    for (const auto& [name, item] : items) {
        out << comma() << "\n  " << in_quotes(name) << ": ";
        write(item, out);
    }
    out << '}';
}

} // namespace

void write_trace_json(const Trace& trace, std::ostream& out) {
    out << fmt::format(R"({{"tapline": {})", format_version);
    write_named("taps", trace.taps, write_tap, out);
    write_named("midi_taps", trace.midi_taps, write_midi_tap, out);
    write_named("nodes", trace.nodes, write_node, out);
    out << ",\n \"log\": [";
    Commas comma;
    for (const LogEntry& entry : trace.log) {
        out << comma() << "\n  " << entry.text(true);
    }
    out << "]}\n";
}

} // namespace tapline::harness
