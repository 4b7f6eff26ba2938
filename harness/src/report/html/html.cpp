#include "analysis/clip.hpp"
#include "diagnosis/diagnosis.hpp"
#include "golden/failure_kinds.hpp"
#include "report/files.hpp"
#include "report/html/page.hpp"
#include "report/html/pictures.hpp"
#include "run/jobs/evidence.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <set>

namespace tapline::harness {
namespace {

/// The most samples of one signal that a page holds, in all its channels: about ten seconds of stereo.
constexpr std::int64_t most_samples_shown = 1 << 20;
constexpr std::size_t most_taps_shown = 8;
constexpr std::size_t most_rows_shown = 200;

std::string in_base64(std::span<const std::byte> bytes) {
    constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    text.reserve((bytes.size() * 4 / 3) + 4);
    unsigned held = 0;
    unsigned bits = 0;
    for (const std::byte byte : bytes) {
        held = (held << 8U) | std::to_integer<unsigned>(byte);
        for (bits += 8; bits >= 6;) {
            text += digits[(held >> (bits -= 6)) & 63U];
        }
    }
    // Browsers need no padding.
    return bits == 0 ? text : text + digits[(held << (6 - bits)) & 63U];
}

Json describe(const Evidence::Audio& audio) {
    std::vector<std::pair<std::string, Clip>> clips{{"actual", Clip(audio.actual)}};
    const Format format = clips.front().second.format();
    if (std::error_code absent;
        std::filesystem::exists(audio.reference, absent) && Clip(audio.reference).format() == format) {
        clips.emplace(clips.begin(), audio.reference_name, Clip(audio.reference));
    }
    const FrameCount whole = std::max(clips.front().second.frames(), clips.back().second.frames());
    const FrameCount frames =
        std::min<FrameCount>(whole, most_samples_shown / static_cast<std::int64_t>(format.channels));
    const auto start = std::clamp<FrameCount>(audio.frame - (frames.count() / 4), 0, whole - frames);
    Json tracks = Json::array();
    for (const auto& [name, clip] : clips) {
        const AudioBuffer samples =
            clip.read(start, std::clamp<FrameCount>(clip.frames() - start, 0, frames));
        Json& track = tracks.emplace_back(Json{{"name", name}});
        for (std::size_t channel = 0; channel < samples.channels(); ++channel) {
            track["channels"].push_back(in_base64(std::as_bytes(samples.channel(channel))));
        }
    }
    return {{"tap", audio.tap},       {"rate", format.rate.hz()}, {"start", start.count()},
            {"whole", whole.count()}, {"frame", audio.frame},     {"tracks", std::move(tracks)}};
}

using Rows = std::vector<std::pair<std::string, std::string>>;

Rows tap_rows(const Trace& trace) {
    Rows rows;
    for (const auto& [name, tap] : trace.taps) {
        rows.emplace_back(name, fmt::format("{} at {}", counted(tap.frames, "frame"), to_string(tap.format)));
        for (std::size_t run = 0; const auto& [first, count] : tap.buffers) {
            rows.emplace_back(fmt::format("{}, run {}", name, ++run),
                              fmt::format("{} of {} from sample time {} and host time {} ns",
                                          counted(count, "buffer"), counted(first.frames, "frame"),
                                          first.time.sample_time.frame(), first.time.host_time.count()));
        }
    }
    return rows;
}

Rows node_rows(const Trace& trace) {
    Rows rows;
    for (const auto& [name, node] : trace.nodes) {
        std::string& text = rows.emplace_back(name, fmt::format("latency {}, presentation latency {}",
                                                                node.latency, node.presentation_latency))
                                .second;
        if (node.priming) {
            text += fmt::format("; priming: {} leading, {} trailing, {} extra", node.priming->leading.count(),
                                node.priming->trailing.count(), node.priming->extra_requested.count());
        }
    }
    return rows;
}

Rows midi_rows(const Trace& trace) {
    Rows rows;
    for (const auto& [name, tap] : trace.midi_taps) {
        for (std::size_t number = 0; const auto& [at, cable, bytes] : tap.events) {
            rows.emplace_back(fmt::format("{}, message {}", name, ++number),
                              fmt::format("{} at frame {} on cable {}", bytes, at.frame(), cable));
        }
    }
    return rows;
}

Rows log_rows(const Trace& trace) {
    Rows rows;
    for (const LogEntry& entry : trace.log) {
        rows.emplace_back(std::to_string(rows.size() + 1), entry.text(false));
    }
    return rows;
}

/// A table of the golden's rows beside the actual ones. A long table is shown from just before its first
/// difference.
Json side_by_side(const char* title, Rows (*rows_of)(const Trace&), const Evidence& evidence) {
    const Rows was = evidence.golden ? rows_of(*evidence.golden) : Rows{};
    std::map<std::string, std::string> goldens(was.begin(), was.end());
    std::vector<std::array<std::string, 3>> rows;
    for (const auto& [label, text] : rows_of(evidence.actual)) {
        const auto golden = goldens.extract(label);
        rows.push_back({label, golden ? golden.mapped() : "absent", text});
    }
    for (const auto& [label, text] : was) {
        if (goldens.contains(label)) {
            rows.push_back({label, text, "absent"});
        }
    }
    const std::size_t count = std::min(rows.size(), most_rows_shown);
    const auto different = static_cast<std::size_t>(
        std::ranges::find_if(rows, [](const auto& row) { return row[1] != row[2]; }) - rows.begin());
    const std::size_t first =
        different == rows.size()
            ? 0
            : std::min(different - std::min<std::size_t>(different, 5), rows.size() - count);
    return {{"title", title}, {"rows", std::span{rows}.subspan(first, count)}, {"more", rows.size() - count}};
}

Json describe(const Evidence& evidence) {
    Json details{{"audio", Json::array()},
                 {"graph", {{"boxes", Json::array()}, {"arrows", Json::array()}}},
                 {"has_golden", evidence.golden.has_value()}};
    for (const Evidence::Audio& audio :
         std::span{evidence.audio}.first(std::min(evidence.audio.size(), most_taps_shown))) {
        try {
            if (Json shown = describe(audio); shown["whole"] > 0) {
                details["audio"].push_back(std::move(shown));
            }
        } catch (const Error&) {
            // A damaged file is among the failures already.
            continue;
        }
    }
    for (const auto& [name, type, taps] : evidence.graph.boxes) {
        details["graph"]["boxes"].push_back({{"name", name}, {"type", type}, {"taps", taps}});
    }
    for (const Drawing::Arrow& arrow : evidence.graph.arrows) {
        details["graph"]["arrows"].push_back(
            {{"from", arrow.from}, {"to", arrow.to}, {"dashed", arrow.is_dashed}});
    }
    details["tables"] = {side_by_side("Lengths and timestamps", tap_rows, evidence),
                         side_by_side("Latency and priming, in frames", node_rows, evidence),
                         side_by_side("MIDI", midi_rows, evidence), side_by_side("Log", log_rows, evidence)};
    return details;
}

/// The frame of the first cause that has one, or else 0.
std::int64_t first_frame_named(const std::vector<Cause>& causes) {
    for (const Cause& cause : causes) {
        const auto frame =
            std::ranges::find(cause.figures, "frame", [](const auto& figure) { return figure.first; });
        if (frame != cause.figures.end()) {
            return static_cast<std::int64_t>(frame->second);
        }
    }
    return 0;
}

} // namespace

void clear_html_report(const std::filesystem::path& folder) {
    clear_page(folder);
}

void write_html_report(std::span<const Result> results, const std::filesystem::path& folder) {
    Json scenarios = Json::array();
    for (const Result& result : results) {
        if (result.evidence) {
            Json details = describe(*result.evidence);
            details["pictures"] = describe_pictures(result.failures);
            write_page_part(folder, scenarios.size(), details);
        }
        scenarios.emplace_back(harness::describe(result))["has_details"] = result.evidence != nullptr;
    }
    write_report_page(folder, std::move(scenarios));
}

void write_html_report(const std::filesystem::path& golden, const std::filesystem::path& actual,
                       const std::vector<Cause>& causes, const std::filesystem::path& folder) {
    Evidence::Audio audio{.reference_name = "golden", .reference = golden, .actual = actual};
    Result result{.scenario = {.name = actual.filename(), .file = actual},
                  .notes = {"held against " + golden.string()}};
    if (!causes.empty()) {
        audio.frame = first_frame_named(causes);
        result.status = Status::failed;
        result.failures.push_back({.kind = failure_kind::audio.name,
                                   .message = actual.string() + ": " + in_words(causes),
                                   .diagnosis = causes});
    }
    result.evidence = std::make_shared<Evidence>(Evidence{.audio = {audio}});
    write_html_report({&result, 1}, folder);
}

void write_report_page(const std::filesystem::path& folder, Json scenarios) {
    write_page(folder, {{"scenarios", std::move(scenarios)}},
               {"report.css", "waveforms.js", "spectrogram.js", "player.js", "listening.js", "graph.js",
                "plots.js", "report.js"});
}

} // namespace tapline::harness
