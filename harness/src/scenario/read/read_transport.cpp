// The tempo map, and what is logged on request.

#include "scenario/read/sections.hpp"

#include <fmt/format.h>

#include <sstream>

namespace tapline::harness {
namespace {

Key tempo_key(std::string help, std::string fallback = {}) {
    return {.name = "tempo",
            .help = std::move(help),
            .shape = scalar_with_own_error(FieldKind::number, {1, 1000}),
            .fallback = std::move(fallback)};
}

Key signature_key(std::string help, std::string fallback = {}) {
    return {.name = "signature",
            .help = std::move(help),
            .shape =
                matching(FieldKind::text,
                         R"(^\s*\+?0*([1-9]|[1-5][0-9]|6[0-4])\s*/\s*\+?0*(1|2|4|8|16|32|64)\s*$)", "6/8"),
            .fallback = std::move(fallback),
            .takes = "1 to 64 over 1, 2, 4, 8, 16, 32 or 64, such as `6/8`"};
}

const Shape& transport_shape() {
    static const Shape shape = [] {
        const MusicalContext usual = TempoMap{}.at(SampleTime{0}, SampleRate{});
        const Shape change = map_of({{.name = "at",
                                      .help = "The beat at which the change takes effect, such as `8beats`",
                                      .shape = matching(FieldKind::time, "[bB][eE][aA][tT]", "8beats"),
                                      .required = true},
                                     tempo_key("The new tempo, in beats per minute"),
                                     signature_key("The new time signature, which begins a new bar")});
        return map_of(
            {tempo_key("The tempo at the start, in beats per minute", fmt::format("{}", usual.tempo)),
             signature_key("The time signature at the start",
                           fmt::format("{}/{}", usual.signature.numerator, usual.signature.denominator)),
             {.name = "changes",
              .help = "Later changes of tempo and time signature, in order of time",
              .shape = list_of(change)}});
    }();
    return shape;
}

TimeSignature parse_signature(const std::string& text) {
    TimeSignature signature;
    char slash = ' ';
    std::istringstream words(text);
    words >> signature.numerator >> slash >> signature.denominator;
    // Malformed text becomes an impossible signature, so that the tempo map's error says how to write one.
    return words && slash == '/' && (words >> std::ws).eof() ? signature : TimeSignature{.numerator = 0};
}

void read_tempo_and_signature(const SectionReader& map, double beat, ScenarioSpec& scenario) {
    const auto tempo = map.get<double>("tempo");
    const auto signature = map.get<std::string>("signature");
    const auto attempt = [&](auto change) {
        try {
            change();
        } catch (const Error& error) {
            // The error's field may be one that this map has no key for, so it is looked up as written.
            const YamlNode* blamed = map.node().find(error.field());
            map.diagnostics().error((blamed == nullptr ? map.node() : *blamed).place, error.what());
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

void read_transport(const YamlNode& node, ScenarioReading& reading) {
    const SectionReader transport(node, transport_shape(), "'transport'", reading.diagnostics);
    read_tempo_and_signature(transport, 0, reading.scenario);
    for (const SectionReader& change : transport.sections("changes", "a change of tempo or signature")) {
        const auto at = change.get<Duration>("at");
        if (at && !at->in_beats()) {
            change.error("at", "the tempo map counts beats; write the time as 8beats");
        }
        // Without a sound time, a late beat stands in, so that the tempo and the signature are still checked.
        const double beat = at && at->in_beats() ? static_cast<double>(at->numerator()) /
                                                       static_cast<double>(at->denominator())
                                                 : 1e6;
        read_tempo_and_signature(change, beat, reading.scenario);
        change.finish();
    }
    transport.finish();
}

const Shape& log_section_shape() {
    static const Shape shape = list_of(words({"parameters", "beats"}));
    return shape;
}

void read_log_section(const YamlNode& node, ScenarioReading& reading) {
    ScenarioSpec& scenario = reading.scenario;
    for (const YamlNode* item : items_of(&node, "log", reading.diagnostics)) {
        if (const auto subject =
                read_scalar(*item, "log", *log_section_shape().as_list().item, reading.diagnostics)) {
            (subject == Value{"beats"} ? scenario.logs_beats : scenario.logs_parameters) = true;
        }
    }
}

} // namespace

Section transport_section() {
    return {.name = "transport",
            .help = "The tempo and the time signature. Times that are written in beats follow them",
            .shape = transport_shape,
            .read = read_transport,
            .is_for_graphs = true};
}

Section log_section() {
    return {.name = "log",
            .help = "Extra entries to write to the log: `parameters` logs each change of a parameter, and "
                    "`beats` logs each beat",
            .shape = log_section_shape,
            .read = read_log_section,
            .is_for_graphs = true};
}

} // namespace tapline::harness
