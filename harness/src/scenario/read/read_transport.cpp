#include "scenario/read/sections.hpp"

#include <fmt/core.h>

#include <sstream>

namespace tapline::harness {
namespace {

TimeSignature parse_signature(const std::string& text) {
    TimeSignature signature;
    char slash = ' ';
    std::istringstream words(text);
    words >> signature.numerator >> slash >> signature.denominator;
    // The tempo map refuses this one, with the words for it.
    return words && slash == '/' && (words >> std::ws).eof() ? signature : TimeSignature{.numerator = 0};
}

void read_tempo_and_signature(MapReader& reader, double beat, ScenarioSpec& scenario,
                              Diagnostics& diagnostics) {
    const auto tempo = reader.get<double>({.name = "tempo"});
    const auto signature = reader.get<std::string>({.name = "signature", .kind = FieldKind::text});
    const auto attempt = [&](auto change) {
        try {
            change();
        } catch (const Error& error) {
            diagnostics.error(reader.place_of(error.field()), error.what());
        }
    };
    if (tempo) {
        attempt([&] { scenario.tempo.set_tempo(beat, *tempo); });
        scenario.tempo_text += fmt::format("tempo {} {}\n", beat, *tempo);
    }
    if (signature) {
        const TimeSignature parsed = parse_signature(*signature);
        attempt([&] { scenario.tempo.set_signature(beat, parsed); });
        scenario.tempo_text +=
            fmt::format("signature {} {}/{}\n", beat, parsed.numerator, parsed.denominator);
    }
}

} // namespace

void read_transport(const YamlNode* section, ScenarioSpec& scenario, Diagnostics& diagnostics) {
    if (section == nullptr) {
        return;
    }
    MapReader transport(*section, "'transport'", diagnostics);
    read_tempo_and_signature(transport, 0, scenario, diagnostics);
    for (const YamlNode* item : items_of(transport.find("changes"), "changes", diagnostics)) {
        MapReader change(*item, "a change of tempo or signature", diagnostics);
        const auto at = change.get<Duration>({.name = "at", .kind = FieldKind::time, .required = true});
        if (at && !at->in_beats()) {
            diagnostics.error(change.place_of("at"), "the tempo map counts beats; write the time as 8beats");
        }
        // With no sound time, any beat will do to check the rest against.
        const double beat = at && at->in_beats() ? static_cast<double>(at->numerator()) /
                                                       static_cast<double>(at->denominator())
                                                 : 1e6;
        read_tempo_and_signature(change, beat, scenario, diagnostics);
        change.finish();
    }
    transport.finish();
}

} // namespace tapline::harness
