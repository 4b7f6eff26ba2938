// libFuzzer's entry. TAPLINE_FUZZ_TARGET names the parser. Each may refuse its input, but only in its own
// way.

#include "golden/manifest.hpp"
#include "history/review.hpp"
#include "run/jobs/jobs.hpp"
#include "text/text.hpp"

#include <tapline/io/midi_file.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <sstream>

namespace tapline::harness {
namespace {

std::filesystem::path saved_as(const char* name, std::string_view bytes) {
    static const ScratchFolder folder;
    write_file(folder.path() / name, [&](std::ostream& out) { out << bytes; });
    return folder.path() / name;
}

void fuzz_scenario(std::string_view bytes) {
    std::ignore = check_case({{.file = saved_as("a.yaml", bytes)}});
}

void fuzz_value(std::string_view bytes) {
    for (const FieldKind kind :
         {FieldKind::number, FieldKind::integer, FieldKind::level, FieldKind::frequency, FieldKind::rate,
          FieldKind::time, FieldKind::note, FieldKind::boolean}) {
        try {
            const Value value = checked_value({.name = "a", .kind = kind}, std::string{bytes});
            if (const auto* time = std::get_if<Duration>(&value);
                time != nullptr && time->frames(SampleRate{SampleRate::highest}) < 0) {
                std::abort();
            }
        } catch (const Error&) {
            continue;
        }
    }
}

void fuzz_golden(std::string_view bytes) {
    const ManifestReading reading = read_manifest_file(saved_as("golden.yaml", bytes));
    if (reading.state == ManifestReading::State::sound) {
        std::ostringstream text;
        write_manifest(reading.manifest, text);
    }
}

void fuzz_midi(std::string_view bytes) {
    try {
        for (const MidiSequence::Message& message : read_midi_file(saved_as("a.mid", bytes)).messages) {
            if (message.time.frames(SampleRate{48'000}) < 0 ||
                midi_message_length(message.bytes) != message.bytes.size()) {
                std::abort();
            }
        }
    } catch (const Error&) {
        return;
    }
}

void fuzz_history(std::string_view bytes) {
    Diagnostics diagnostics("history");
    if (const History history = parse_history(bytes, diagnostics); !history.runs.empty()) {
        review(tracks_of(history, {}), history.acknowledgements, 0.05);
    }
    try {
        parse_timings(bytes);
    } catch (const std::runtime_error&) {
        return;
    }
}

} // namespace
} // namespace tapline::harness

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer looks this name up.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
    using namespace tapline;
    using namespace tapline::harness;
    static const auto target = std::map<std::string_view, void (*)(std::string_view)>{
        {"scenario", fuzz_scenario},
        {"value", fuzz_value},
        {"golden", fuzz_golden},
        {"midi", fuzz_midi},
        {"history", fuzz_history}}.at(environment("TAPLINE_FUZZ_TARGET"));
    target({bytes, size});
    return 0;
}
