#include "scenario/read/sections.hpp"
#include "scenario/read/timing_profile.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// The section's entries in order of their keys, without those that leave the golden as it is.
std::string spell_device(const YamlNode& node) {
    std::vector<std::string> parts;
    for (std::size_t entry = 0; node.is(YamlNode::Kind::map) && entry < node.entries(); ++entry) {
        if (node.key(entry).text != "bounds") {
            parts.push_back(node.key(entry).text + "=" + spell_device(node.value(entry)));
        }
    }
    std::ranges::sort(parts);
    if (node.is(YamlNode::Kind::list)) {
        std::ranges::transform(node.children, std::back_inserter(parts),
                               [](const YamlNode* item) { return spell_device(*item); });
    }
    std::string text = "(" + lowercase(node.text);
    for (const std::string& part : parts) {
        text += part;
    }
    return text + ")";
}

class DeviceReader {
public:
    DeviceReader(const YamlNode& section, ScenarioSpec& scenario, Diagnostics& diagnostics)
        : map_(section, "'device'", diagnostics),
          scenario_(scenario),
          spec_(scenario.device),
          sim_(spec_.simulator),
          diagnostics_(diagnostics) {}

    void read() {
        std::vector<std::string> backends = backend_names();
        backends.insert(backends.begin(), {"manual", "sim"});
        const Field backend{.name = "backend", .kind = FieldKind::choice, .choices = backends};
        // With a backend that is misspelt, the simulator's keys are the likeliest.
        spec_.choice.backend =
            map_.get<std::string>(backend).value_or(map_.has("backend") ? "sim" : "manual");
        if (spec_.choice.is_real()) {
            take(map_, "name", FieldKind::text, spec_.choice.output);
            take(map_, "input", FieldKind::text, spec_.choice.input);
            take(map_, "freewheel", FieldKind::boolean, spec_.choice.freewheel);
        } else if (spec_.choice.is_device()) {
            read_simulator();
        }
        if (spec_.choice.is_device()) {
            read_period();
        }
        if (const YamlNode* node = map_.find("bounds")) {
            MapReader bounds(*node, "'bounds'", diagnostics_);
            take(bounds, "host_time", FieldKind::time, spec_.bounds.host_time);
            take(bounds, "latency", FieldKind::time, spec_.bounds.latency);
            bounds.finish();
        }
        map_.finish(fmt::format("a device with the backend {}", spec_.choice.backend));
    }

private:
    /// Leaves the target as it is if the key is absent or wrong.
    template <typename Type>
    bool take(MapReader& map, const std::string& key, FieldKind kind, Type& target, Range range = {},
              bool required = false) {
        const std::optional<Type> value =
            map.get<Type>({.name = key, .kind = kind, .required = required, .range = range});
        spec_.places.try_emplace(key, map.place_of(key));
        target = value.value_or(target);
        return value.has_value();
    }

    std::string note_file(const std::string& path) {
        spec_.files.push_back(path);
        return scenario_.resolve(path).string();
    }

    void read_simulator() {
        if (std::string name; take(map_, "profile", FieldKind::text, name)) {
            try {
                sim_ = load_profile(is_profile_file(name) ? note_file(name) : name);
                spec_.has_period = true;
                spec_.jitter = Duration::seconds(sim_.jitter.count(), std::nano::den);
            } catch (const Error& error) {
                diagnostics_.error(map_.place_of("profile"), error.what());
            }
        }
        std::int64_t number = 0;
        if (take(map_, "sample_rate", FieldKind::rate, number)) {
            sim_.rate = SampleRate{number};
        }
        if (take(map_, "channels", FieldKind::integer, number, {1, max_channels})) {
            sim_.channels = number;
        }
        if (take(map_, "start_time", FieldKind::integer, number, {-1e9, 1e9})) {
            sim_.start_time = SampleTime{number};
        }
        if (take(map_, "seed", FieldKind::integer, number, {.minimum = 0})) {
            sim_.seed = static_cast<std::uint64_t>(number);
        }
        sim_.samples = read_sample_format(map_, false).value_or(sim_.samples);
        take(map_, "output_latency", FieldKind::time, sim_.output_latency);
        take(map_, "input_latency", FieldKind::time, sim_.input_latency);
        take(map_, "drift_ppm", FieldKind::number, sim_.drift_ppm);
        take(map_, "jitter", FieldKind::time, spec_.jitter);
        take(map_, "loopback", FieldKind::boolean, sim_.loopback);
        if (std::string file; take(map_, "input", FieldKind::path, file)) {
            sim_.input_file = note_file(file);
            spec_.places["path"] = map_.place_of("input");
        }
        take(map_, "input_gain", FieldKind::level, sim_.input_gain);
        take(map_, "input_noise", FieldKind::level, sim_.input_noise, {.minimum = 0});
        spec_.places["faults"] = map_.place_of("faults");
        for (const YamlNode* item : items_of(map_.find("faults"), "faults", diagnostics_)) {
            read_fault(*item);
        }
        if (const YamlNode* capture = map_.find("capture")) {
            read_capture(*capture);
        }
    }

    void read_period() {
        if (map_.has("period")) {
            spec_.has_period = true;
            sim_.shortest_period.reset();
        }
        const YamlNode* range = map_.find("period");
        if (range == nullptr || !range->is(YamlNode::Kind::map) || spec_.choice.is_real()) {
            take(map_, "period", FieldKind::time, sim_.period);
            return;
        }
        spec_.places["period"] = range->place;
        MapReader bounds(*range, "a varying period", diagnostics_);
        take(bounds, "min", FieldKind::time, sim_.shortest_period.emplace(1), {}, true);
        take(bounds, "max", FieldKind::time, sim_.period, {}, true);
        bounds.finish();
    }

    void read_fault(const YamlNode& item) {
        using enum Fault::Kind;
        MapReader map(item, "a fault", diagnostics_);
        Fault fault;
        if (!map.has("fail_start")) {
            take(map, "at", FieldKind::time, fault.at, {}, true);
        }
        std::vector<Fault::Kind> kinds;
        const auto is = [&](Fault::Kind kind, bool found) { kinds.insert(kinds.end(), found ? 1 : 0, kind); };
        const std::size_t errors = diagnostics_.error_count();
        const YamlNode* gone = map.find("disconnect");
        const bool for_good = gone != nullptr && lowercase(gone->text) == "forever";
        is(disconnect, for_good || take(map, "disconnect", FieldKind::time, fault.length));
        is(xrun, take(map, "xrun", FieldKind::time, fault.length));
        is(overrun, take(map, "overrun", FieldKind::time, fault.length));
        const bool lasts = !kinds.empty() && !for_good;
        is(sample_rate, take(map, "sample_rate", FieldKind::rate, fault.value));
        is(channels, take(map, "channels", FieldKind::integer, fault.value, {1, max_channels}));
        is(fail_start, take(map, "fail_start", FieldKind::integer, fault.value, {1, 1000}));
        map.finish();
        if (kinds.size() == 1 && (!lasts || fault.length.numerator() > 0)) {
            fault.kind = kinds.front();
            sim_.faults.push_back(fault);
        } else if (diagnostics_.error_count() == errors) {
            diagnostics_.error(
                item.place,
                "a fault does one thing, for longer than 0; give it one of xrun, overrun, sample_rate, "
                "channels, disconnect or fail_start");
        }
    }

    void read_capture(const YamlNode& node) {
        MapReader map(node, "'capture'", diagnostics_);
        CaptureSpec& capture = spec_.capture.emplace();
        spec_.places["capture"] = node.place;
        take(map, "fragment", FieldKind::time, capture.fragment);
        if (std::int64_t count = 0; take(map, "fragments", FieldKind::integer, count, {1, 4096})) {
            capture.fragments = static_cast<std::size_t>(count);
        }
        take(map, "low_latency", FieldKind::boolean, capture.low_latency);
        take(map, "watchdog", FieldKind::time, capture.watchdog);
        take(map, "callback_time", FieldKind::time, capture.callback_time);
        for (const YamlNode* item : items_of(map.find("stalls"), "stalls", diagnostics_)) {
            MapReader stall(*item, "a stall", diagnostics_);
            take(stall, "at", FieldKind::time, capture.stalls.emplace_back().at, {}, true);
            take(stall, "for", FieldKind::time, capture.stalls.back().length, {}, true);
            stall.finish();
        }
        map.finish();
    }

    MapReader map_;
    const ScenarioSpec& scenario_;
    DeviceSpec& spec_;
    SimulatorSetup& sim_;
    Diagnostics& diagnostics_;
};

} // namespace

void read_device(const YamlNode* section, ScenarioSpec& scenario, Diagnostics& diagnostics) {
    DeviceSpec& spec = scenario.device;
    if (section != nullptr) {
        spec.place = section->place;
        DeviceReader(*section, scenario, diagnostics).read();
    }
    // A node of the same name is still that node.
    const auto on_a_node = [&](const TapSpec& tap) {
        return (tap.bus.node != "device" && tap.bus.node != "capture") ||
               std::ranges::count(scenario.nodes, tap.bus.node, &NodeSpec::name) > 0;
    };
    const auto others = std::ranges::stable_partition(scenario.taps, on_a_node);
    scenario.device_taps.assign(others.begin(), others.end());
    scenario.taps.erase(others.begin(), others.end());

    const SimulatorSetup& sim = spec.simulator;
    if (section != nullptr && spec.choice.backend == "sim") {
        spec.text = spell_device(*section);
        spec.needs_simulator = !sim.faults.empty() || sim.loopback || !sim.input_file.empty() ||
                               sim.input_noise > 0 || spec.capture || sim.start_time != SampleTime{0} ||
                               !scenario.device_taps.empty();
    }
}

} // namespace tapline::harness
