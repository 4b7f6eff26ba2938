// What a scenario is checked against: its golden and its expectations.

#include "scenario/read/sections.hpp"

namespace tapline::harness {
namespace {

/// One entry of `expect`. It is written out by hand, since `read_expectations` does not describe its keys.
Shape handwritten_expectation_shape() {
    using enum FieldKind;
    const auto required = [](Key key) {
        key.required = true;
        return key;
    };
    const auto bounds = [](const Shape& value) {
        return one_of({value, not_empty(map_of({{"min", "The least that passes", value},
                                                {"max", "The most that passes", value}}))});
    };
    const Shape name = scalar(text);
    const Shape size = scalar(level, {.minimum = 0});
    const Shape hertz = scalar(frequency, {.minimum = 0});
    const Key known_failure{"known_failure", "Why it fails. Passing then fails", name};
    const Key from{"from", "Where the window starts", scalar(time)};
    const Key to{"to", "Where the window ends", scalar(time)};
    const Key channel{"channel", "The one channel to check", scalar(integer, {0, max_channels - 1})};
    const Key node{"node", "The node to examine", name, true};
    const Key conforms{"conforms", "A check that the node must pass", words(conformance_checks())};
    const Key priming{
        "priming", "What a converter reports",
        map_of({{"leading_frames", "The frames before the input", scalar(integer)},
                {"trailing_frames", "The frames after the input", scalar(integer)},
                {"extra_frames_requested", "The frames that it asked for besides", scalar(integer)}})};
    const Shape band = map_of({{"from", "The lowest frequency", hertz, true},
                               {"to", "The highest frequency", hertz, true},
                               {"min", "The least gain", size},
                               {"max", "The most gain", size}});
    return one_of(
        {map_of({known_failure,
                 {"tap", "The tap to measure", name, true},
                 from,
                 to,
                 channel,
                 {"within", "The largest sample or difference that counts as none", size},
                 {"above", "The level that counts as sound or as a click", size},
                 {"frames", "The tap's length", bounds(scalar(time))},
                 {"peak", "The largest sample", bounds(size)},
                 {"rms", "The RMS level", bounds(size)},
                 {"dc", "The mean", bounds(scalar(level))},
                 {"true_peak", "The peak between samples", bounds(size)},
                 {"loudness", "The integrated loudness", bounds(scalar({.unit = "LUFS"}))},
                 {"frequency", "The strongest frequency", bounds(hertz)},
                 {"thd_n", "Distortion and noise",
                  bounds(one_of({size, scalar({.range = {.minimum = 0}, .unit = "%"})}))},
                 {"onset", "When sound starts", bounds(scalar(time))},
                 {"silent", "Whether it is silent", scalar(boolean)},
                 {"clicks", "Whether it has clicks", one_of({scalar(boolean), words({"none"})})},
                 {"equals", "A tap or a file that it equals",
                  one_of({name, map_of({{"file", "An audio file", scalar(path), true}})})},
                 {"response", "The frequency response from another tap",
                  map_of({{"from", "The other tap", name, true},
                          {"mask", "The bands", not_empty(list_of(band)), true}})},
                 {"continuous", "Whether its timestamps have no gap", scalar(boolean)}}),
         map_of(
             {known_failure,
              from,
              to,
              channel,
              {"latency", "The taps between which the delay is measured",
               map_of({{"from", "The earlier tap", name, true}, {"to", "The later tap", name, true}}), true},
              {"frames", "The delay", one_of({bounds(scalar(time)), words({"declared"})}), true}}),
         map_of({known_failure,
                 from,
                 to,
                 {"log", "An entry of the log",
                  one_of({name,
                          named(name, {{"kind", "Its kind", name, true}, {"at", "Its time", scalar(time)}})}),
                  true},
                 {"count", "How many there are", bounds(scalar(number, {.minimum = 0}))}}),
         map_of({known_failure, node, required(conforms), priming}),
         map_of({known_failure, node, conforms, required(priming)})});
}

const Shape& golden_shape() {
    static const Shape shape = words({"none"});
    return shape;
}

const Shape& known_failure_shape() {
    static const Shape shape = scalar(FieldKind::text);
    return shape;
}

const Shape& expect_shape() {
    static const Shape shape = list_of(handwritten_expectation_shape());
    return shape;
}

/// Reads all three keys, since each of them bears on the others.
void read_checks(ScenarioReading& reading) {
    MapReader top(reading.root, "a scenario", reading.diagnostics);
    read_expectations(top, reading.scenario, reading.diagnostics);
}

} // namespace

Section golden_section() {
    return {.name = "golden",
            .help = "With `none`, there is no golden, and the expectations alone are checked",
            .shape = golden_shape};
}

Section known_failure_section() {
    return {.name = "known_failure",
            .help = "Why the scenario fails. That failure is then expected, and passing fails",
            .shape = known_failure_shape};
}

Section expect_section() {
    return {.name = "expect",
            .help = "What must be true of the render, besides matching its golden",
            .shape = expect_shape,
            .read = [](const YamlNode& /*node*/, ScenarioReading& reading) { read_checks(reading); },
            .if_absent = read_checks};
}

} // namespace tapline::harness
