#include "scenario/read/sections.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

/// The key that gives a fault its kind. Its value is a time for `Fault::length` or a number for
/// `Fault::value`.
struct FaultKey {
    Fault::Kind kind;
    Key key;
    /// Whether the fault happens at a time, which `at` gives.
    bool is_timed = true;
};

const std::vector<FaultKey>& fault_keys() {
    using enum Fault::Kind;
    const auto length = [] { return scalar_with_own_error(FieldKind::time, {.minimum = 1}); };
    static const std::vector<FaultKey> keys{
        {disconnect,
         {.name = "disconnect",
          .help =
              "The device is disconnected for the given time, and the engine then continues as it does after "
              "an xrun. The log gets `device_disconnect` and `device_reconnect`. With `forever`, the render "
              "ends at the fault, partly filled buffers are delivered, and the log gets `device_lost`",
          .shape = one_of({length(), words({"forever"})})}},
        {xrun,
         {.name = "xrun",
          .help = "The device keeps running for the given time without making a callback. The engine then "
                  "continues from its next frame, and the taps' timestamps jump. The log gets `xrun`",
          .shape = length()}},
        {overrun,
         {.name = "overrun",
          .help = "One callback takes longer than its period by the given time. The device plays silence for "
                  "that callback, and for each whole period of the extra time. The engine still renders that "
                  "callback's frames, but they are not heard, and the timestamps jump by the whole periods. "
                  "The log gets `overrun`",
          .shape = length()}},
        {suspend,
         {.name = "suspend",
          .help =
              "The device sleeps for the given time, as it does when a laptop is suspended. The engine then "
              "continues as it does after an xrun. The log gets `device_suspend` and `device_resume`",
          .shape = length()}},
        {sample_rate,
         {.name = "sample_rate",
          .help = "The device changes to the given sample rate. The engine keeps its own rate, and from then "
                  "on the host converts between the two, without a click. The log gets `rate_change`",
          .shape = scalar(FieldKind::rate)}},
        {channels,
         {.name = "channels",
          .help =
              "The device changes to the given channel count, for both input and output. The engine keeps "
              "its own channel count, and the host mixes between the two. The log gets `channel_change`",
          .shape = scalar(FieldKind::integer, {1, max_channels})}},
        {fail_start,
         {.name = "fail_start",
          .help = "The given number of attempts to start the device fail, beginning with the first. This "
                  "fault takes no `at`. The host makes three attempts in all, so a scenario can use 1 or 2. "
                  "The log gets `start_failed`",
          .shape = scalar(FieldKind::integer, {1, 1000})},
         false}};
    return keys;
}

/// A map of these keys, which `at` leads if the fault is timed.
Shape fault_map(std::vector<Key> keys, bool is_timed) {
    if (is_timed) {
        keys.insert(keys.begin(), {.name = "at",
                                   .help = "When the fault happens. As for an event, the time counts the "
                                           "engine's frames, so gaps from earlier faults do not move it",
                                   .shape = scalar(FieldKind::time),
                                   .required = true});
    }
    return map_of(std::move(keys));
}

/// An entry is read with the keys of every kind, so that a misspelt kind gets a suggestion.
Shape any_fault_shape(bool is_timed) {
    std::vector<Key> keys(fault_keys().size());
    std::ranges::transform(fault_keys(), keys.begin(), &FaultKey::key);
    return fault_map(std::move(keys), is_timed);
}

} // namespace

Shape fault_shape() {
    std::vector<Shape> faults;
    for (FaultKey fault : fault_keys()) {
        fault.key.required = true;
        faults.push_back(fault_map({std::move(fault.key)}, fault.is_timed));
    }
    return one_of(std::move(faults));
}

std::optional<Fault> read_fault(const YamlNode& entry, Diagnostics& diagnostics) {
    static const Shape timed = any_fault_shape(true);
    static const Shape untimed = any_fault_shape(false);
    const bool is_timed = std::ranges::all_of(fault_keys(), [&](const FaultKey& one) {
        return one.is_timed || entry.find(one.key.name) == nullptr;
    });
    const SectionReader map(entry, is_timed ? timed : untimed, "a fault", diagnostics);
    Fault fault;
    if (is_timed) {
        map.assign("at", fault.at);
    }
    const std::size_t errors_before = diagnostics.error_count();
    int kinds = 0;
    bool takes_no_time = false;
    for (const FaultKey& one : fault_keys()) {
        // The word `forever` leaves the length at 0, which is how the simulator is told.
        if (!map.has_word(one.key.name)) {
            const std::optional<Value> value = map.value(one.key.name);
            if (!value) {
                continue;
            }
            if (const auto* length = std::get_if<Duration>(&*value)) {
                fault.length = *length;
                takes_no_time = length->numerator() == 0;
            } else {
                fault.value = std::get<std::int64_t>(*value);
            }
        }
        fault.kind = one.kind;
        ++kinds;
    }
    map.finish();
    if (kinds == 1 && !takes_no_time) {
        return fault;
    }
    if (diagnostics.error_count() == errors_before) {
        diagnostics.error(
            entry.place,
            "a fault does one thing, for longer than 0; give it one of xrun, overrun, sample_rate, "
            "channels, disconnect, suspend or fail_start");
    }
    return std::nullopt;
}

} // namespace tapline::harness
