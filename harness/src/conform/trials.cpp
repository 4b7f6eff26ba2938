#include "conform/trials.hpp"

#include "text/format_version.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

namespace tapline::harness {
namespace {

/// Noise, then a tone over it, then the tone alone; and a few notes. All of it ends by frame `end`.
Trial music(std::int64_t end, std::int64_t frames) {
    Trial trial{.frames = frames,
                .sources = {fmt::format("type: noise, amplitude: 0.25, channels: 2, stop: {}", end * 3 / 4),
                            fmt::format("type: sine, frequency: 110, amplitude: 0.5, start: {}, stop: {}",
                                        end / 4, end)}};
    for (const auto& [eighth, bytes] : {std::pair{0, "90 3C 64"},
                                        {2, "90 43 50"},
                                        {4, "80 3C 40"},
                                        {5, "90 24 7F"},
                                        {7, "80 43 40 80 24 40"}}) {
        trial.notes.push_back(
            fmt::format(R"(at: {}, midi: {}, bytes: "{}")", 100 + (end * eighth / 8), subject_node, bytes));
    }
    return trial;
}

/// The lowest and the highest value to try, if it has both.
std::optional<std::pair<double, double>> bounds_of(const Field& field) {
    switch (field.kind) {
    case FieldKind::boolean: return std::pair{0.0, 1.0};
    case FieldKind::choice: return std::pair{0.0, static_cast<double>(field.choices.size()) - 1};
    case FieldKind::note: return std::pair{0.0, 127.0};
    default: break;
    }
    const double low = field.range.minimum;
    const double high =
        field.range.up_to_nyquist ? std::min(field.range.maximum, 24'000.0) : field.range.maximum;
    const double inset = field.range.open ? (high - low) / 1000 : 0;
    return std::isfinite(high - low) ? std::optional{std::pair{low + inset, high - inset}} : std::nullopt;
}

std::string change(std::int64_t at, const Field& field, double value, std::int64_t ramp = 0) {
    std::string text = fmt::to_string(value);
    if (field.kind == FieldKind::choice) {
        text = in_quotes(field.choices[static_cast<std::size_t>(value)]);
    } else if (field.kind == FieldKind::boolean) {
        text = value != 0 ? "true" : "false";
    }
    return fmt::format("at: {}, set: {}, to: {}{}", at,
                       in_quotes(fmt::format("{}.{}", subject_node, field.name)), text,
                       ramp > 0 ? fmt::format(", ramp: {}", ramp) : "");
}

std::vector<std::size_t> bounded_parameters(const Shape& shape) {
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < shape.parameters.size(); ++place) {
        if (bounds_of(shape.parameters[place])) {
            places.push_back(place);
        }
    }
    return places;
}

/// Unseeded and without a distribution, so that every machine makes the same trials.
class Dice {
public:
    std::size_t below(std::size_t count) { return bits_() % count; }

    double value_for(const Field& field) {
        const auto [low, high] = *bounds_of(field);
        const double value = low + ((high - low) * static_cast<double>(below(65)) / 64);
        const bool is_whole = field.kind == FieldKind::integer || field.kind == FieldKind::choice ||
                              field.kind == FieldKind::boolean || field.kind == FieldKind::note;
        return std::clamp(is_whole ? std::round(value) : value, low, high);
    }

private:
    std::minstd_rand bits_;
};

std::vector<Trial> extremes(const Shape& shape) {
    const std::vector<std::size_t> places = bounded_parameters(shape);
    if (places.empty()) {
        return {};
    }
    const std::int64_t hold = std::clamp<std::int64_t>(48'000 / std::ssize(places), 32, 2048);
    const std::int64_t frames = (2 * hold * std::ssize(places)) + 4096;
    Trial trial = music(frames, frames);
    trial.words = "with each parameter at its ends in turn";
    for (std::int64_t at = 0; const std::size_t place : places) {
        const Field& field = shape.parameters[place];
        trial.changes.push_back(change(at, field, bounds_of(field)->first));
        trial.changes.push_back(change(at += hold, field, bounds_of(field)->second));
        trial.changes.push_back(change(at += hold, field, shape.values[place]));
    }
    return {trial};
}

std::vector<Trial> automated(const Shape& shape) {
    const std::vector<std::size_t> places = bounded_parameters(shape);
    if (places.empty()) {
        return {};
    }
    Trial trial = music(48'000, 48'000);
    trial.words = "under automation";
    Dice dice;
    for (std::int64_t at = 0; at < trial.frames; at += 1 + static_cast<std::int64_t>(dice.below(600))) {
        const Field& field = shape.parameters[places[dice.below(places.size())]];
        const double value = dice.value_for(field);
        trial.changes.push_back(change(at, field, value, can_ramp(field) && dice.below(8) == 0 ? 32 : 0));
    }
    return {trial};
}

Trial scrambled(const Shape& shape) {
    Trial trial = music(4096, 4096);
    Dice dice;
    for (const std::size_t place : bounded_parameters(shape)) {
        trial.changes.push_back(change(0, shape.parameters[place], dice.value_for(shape.parameters[place])));
    }
    return trial;
}

/// It ends while everything sounds, so that even a short delay line has something to forget.
std::vector<Trial> interrupted() {
    Trial trial = music(34'000, 24'000);
    trial.notes.pop_back();
    return {trial};
}

std::vector<Trial> at_rates() {
    std::vector<Trial> trials;
    for (const std::int64_t rate : {44'100, 96'000, 192'000, 22'050}) {
        Trial& trial = trials.emplace_back(music(12'000, 16'000));
        trial.words = fmt::format("at {} Hz", trial.rate = rate);
        trial.is_optional = rate < 44'100;
    }
    return trials;
}

/// Mixed up to a wide bus, a mono or a stereo source would leave most of its channels silent, and so untried.
std::string filling_every_channel(std::string source, const UnitDescription& buses) {
    std::size_t widest = 0;
    for (const BusDescription& bus : buses.inputs) {
        widest = bus.channel_counts.empty() ? widest : std::max(widest, std::ranges::min(bus.channel_counts));
    }
    if (widest <= 2) {
        return source;
    }
    constexpr std::string_view stereo = ", channels: 2";
    if (const std::size_t at = source.find(stereo); at != std::string::npos) {
        source.erase(at, stereo.size());
    }
    return fmt::format("{}, channels: {}", source, widest);
}

std::string yaml_of(const Value& value) {
    if (const auto* values = std::get_if<NamedValues>(&value)) {
        std::vector<std::string> entries;
        for (const auto& [name, text] : *values) {
            entries.push_back(in_quotes(name) + ": " + in_quotes(text));
        }
        return fmt::format("{{{}}}", fmt::join(entries, ", "));
    }
    return in_quotes(std::get<std::string>(value));
}

} // namespace

Shape::Shape(const Unit& unit)
    : description(unit.description()), parameters(unit.parameters().begin(), unit.parameters().end()) {
    for (std::uint32_t index = 0; index < parameters.size(); ++index) {
        values.push_back(unit.value(ParameterId{index}));
    }
}

std::vector<Trial> trials_for(const std::string& check, const Shape& shape) {
    const Trial usual = music(20'000, 24'000);
    if (check == "finite") {
        const Trial silent{.words = "on silence", .sources = {"type: constant, value: 0"}};
        const Trial loud{.words = "on a full-scale square wave", .sources = {"type: square, frequency: 50"}};
        return shape.description.inputs.empty() ? std::vector{usual} : std::vector{usual, silent, loud};
    }
    if (check == "block_size") {
        // Many stop their clocks, a block at a time, while they have nothing to do.
        const std::int64_t pause = shape.description.inputs.empty() ? 480'001 : 90'001;
        Trial resumed = music(8000, pause + 10'000);
        resumed.words = "after a pause";
        resumed.sources.push_back(fmt::format("type: noise, amplitude: 0.25, start: {}", pause));
        resumed.notes.push_back(fmt::format(R"(at: {}, midi: {}, bytes: "90 3C 64")", pause, subject_node));
        return {usual, resumed};
    }
    if (check == "realtime_safe" || (check == "midi_output" && shape.description.sends_midi)) {
        std::vector<Trial> trials = automated(shape);
        trials.insert(trials.begin(), music(44'000, 48'000));
        return trials;
    }
    const std::map<std::string, std::function<std::vector<Trial>()>> special{
        {"sample_rates", at_rates},
        {"reset", interrupted},
        {"reactivation", interrupted},
        {"parameter_ranges", [&] { return extremes(shape); }},
        {"automation", [&] { return automated(shape); }},
        {"state", [&] { return std::vector{scrambled(shape)}; }},
        {"latency",
         [] {
             return std::vector{
                 Trial{.frames = 60'000, .sources = {"type: impulse, at: 12000, amplitude: 0.5"}}};
         }},
        {"tail", [] { return std::vector{music(12'000, 156'000)}; }},
        {"denormals", [] { return std::vector{music(16'000, 192'000)}; }},
        {"denormal_speed", [] { return std::vector{music(16'000, 192'000)}; }}};
    const auto found = special.find(check);
    return found == special.end() ? std::vector{usual} : found->second();
}

std::string write_trial(const Trial& trial, const std::string& check, const Subject& subject,
                        const UnitDescription& buses, bool isolated) {
    std::string text = fmt::format("tapline: {}\n", format_version);
    for (std::string_view heading = "modules:\n"; const std::filesystem::path& module : subject.modules) {
        text += fmt::format("{}  - {}\n", std::exchange(heading, ""), in_quotes(module.string()));
    }
    text += fmt::format("engine: {{sample_rate: {}}}\nduration: {}\nnodes:\n", trial.rate, trial.frames);
    std::string connections;
    for (std::size_t source = 1; !buses.inputs.empty() && source <= trial.sources.size(); ++source) {
        text += fmt::format("  source{}: {{{}}}\n", source,
                            filling_every_channel(trial.sources[source - 1], buses));
        for (std::size_t bus = 0; bus < buses.inputs.size(); ++bus) {
            connections += fmt::format("\n  - source{} -> {}.{}", source, subject_node, bus);
        }
    }
    text += fmt::format("  {}: {{type: {}{}", subject_node, in_quotes(subject.type),
                        isolated ? ", isolate: true" : "");
    for (const auto& [name, value] : subject.settings.values()) {
        text += fmt::format(", {}: {}", in_quotes(name), yaml_of(value));
    }
    text += fmt::format("}}\nconnect:{}\n", connections.empty() ? " []" : connections);
    std::vector<std::string> events = trial.changes;
    if (buses.midi_cables > 0) {
        events.insert(events.begin(), trial.notes.begin(), trial.notes.end());
    }
    for (std::string_view heading = "events:\n"; const std::string& event : events) {
        text += fmt::format("{}  - {{{}}}\n", std::exchange(heading, ""), event);
    }
    return text +
           fmt::format("taps: {{output: {0}}}\ngolden: none\nexpect:\n  - {{node: {0}, conforms: {1}}}\n",
                       subject_node, check);
}

} // namespace tapline::harness
