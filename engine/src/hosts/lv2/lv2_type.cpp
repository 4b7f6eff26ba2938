#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_type.hpp"

#include <fmt/format.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/log/log.h>
#include <lv2/options/options.h>
#include <lv2/resize-port/resize-port.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <cmath>

namespace tapline {
namespace {

Lv2Port read_lv2_port(const Lv2Node& node) {
    const std::vector<Lv2Node> classes = node.all(LILV_NS_RDF "type");
    const auto is_a = [&](std::string_view uri) {
        return std::ranges::count(classes, uri, &Lv2Node::text) > 0;
    };
    Lv2Port port{.is_input = is_a(LV2_CORE__InputPort),
                 .is_optional = node.has(LV2_CORE__portProperty, LV2_CORE__connectionOptional),
                 .symbol = node.first(LV2_CORE__symbol).text()};
    if (is_a(LV2_CORE__AudioPort)) {
        port.kind = Lv2Port::Kind::audio;
    } else if (is_a(LV2_CORE__ControlPort) || is_a(LV2_CORE__CVPort)) {
        port.kind = is_a(LV2_CORE__ControlPort) ? Lv2Port::Kind::control : Lv2Port::Kind::voltage;
        const float fallback = node.first(LV2_CORE__default).as_float();
        port.fallback = std::isnan(fallback) ? 0 : fallback;
    } else if (is_a(LV2_ATOM__AtomPort)) {
        port.kind = Lv2Port::Kind::atom;
        port.takes_midi = node.has(LV2_ATOM__supports, LV2_MIDI__MidiEvent);
        port.takes_time = node.has(LV2_ATOM__supports, LV2_TIME__Position);
        const double least = node.first(LV2_RESIZE_PORT__minimumSize).as_double();
        port.least_bytes = least > 0 && least <= INT32_MAX ? static_cast<std::size_t>(least) : 0;
    } else if (!port.is_optional) {
        throw Error(ErrorCode::unsupported,
                    fmt::format("the plugin's port '{}' is not audio, control, CV or atom; make it optional",
                                port.symbol),
                    "uri");
    }
    return port;
}

} // namespace

Lv2Type::Lv2Type(const Settings& settings)
    : world(settings), node(world.copied(lilv().lilv_plugin_get_uri(world.plugin()))) {
    // Asking for the name makes lilv load the plugin's files, which all that follows needs.
    info.identity.name = world.owned(lilv().lilv_plugin_get_name(world.plugin())).text();
    info.identity.manufacturer = world.owned(lilv().lilv_plugin_get_author_name(world.plugin())).text();
    for (const char* kind :
         {LV2_CORE__DelayPlugin, LV2_CORE__ReverbPlugin, LV2_CORE__ChorusPlugin, LV2_CORE__FlangerPlugin}) {
        info.delays_on_purpose |= node.has(LILV_NS_RDF "type", kind);
    }
    require_features();
    has_thread_safe_restore = has_feature(LV2_STATE__threadSafeRestore);

    const std::vector<Lv2Node> port_nodes = world.ports();
    read_ports(port_nodes);
    read_buses(Side::input, port_nodes);
    read_buses(Side::output, port_nodes);
    info.allows_in_place = !has_feature(LV2_CORE__inPlaceBroken);

    read_controls(port_nodes);
    default_state = state_named(node, *this).value_or(Lv2State{});
    read_properties();
    read_texts(settings, "properties");
    read_texts(settings, "files");
    read_presets();
    if (writable_count > 0) {
        ask_an_instance();
    }
}

double Lv2Type::parameter_value(std::size_t property, double value) const {
    const LV2_URID type = properties[property].type;
    if (type == ids.atom.Float) {
        return as_written(static_cast<float>(value));
    }
    return type == ids.atom.Double ? value : std::round(value);
}

bool Lv2Type::has_feature(std::string_view uri) const {
    return node.has(LV2_CORE__requiredFeature, uri) || node.has(LV2_CORE__optionalFeature, uri);
}

void Lv2Type::require_features() const {
    constexpr auto offered = std::to_array<std::string_view>(
        {LV2_URID__map, LV2_URID__unmap, LV2_WORKER__schedule, LV2_OPTIONS__options, LV2_LOG__log,
         LV2_BUF_SIZE__boundedBlockLength, LV2_STATE__loadDefaultState, LV2_STATE__threadSafeRestore,
         LV2_STATE__mapPath, LV2_STATE__makePath, LV2_STATE__freePath, LV2_CORE__inPlaceBroken,
         LV2_CORE__isLive, LV2_CORE__hardRTCapable});
    for (const Lv2Node& feature : node.all(LV2_CORE__requiredFeature)) {
        if (std::ranges::count(offered, feature.text()) == 0) {
            throw Error(
                ErrorCode::unsupported,
                fmt::format("the plugin requires <{}>, which this host lacks; make that feature optional",
                            feature.text()),
                "uri");
        }
    }
}

void Lv2Type::read_ports(std::span<const Lv2Node> nodes) {
    for (const Lv2Node& port_node : nodes) {
        const Lv2Port& port = ports.emplace_back(read_lv2_port(port_node));
        info.midi_cables += port.takes_midi && port.is_input ? 1 : 0;
        info.sends_midi |= port.takes_midi && !port.is_input;
    }
    // Returns a port of which the first statement holds, or else the second, and so on.
    const auto find = [&](Lv2Port::Kind kind, bool is_input,
                          std::initializer_list<std::pair<const char*, const char*>> statements)
        -> std::optional<std::uint32_t> {
        for (const auto& [predicate, object] : statements) {
            for (std::uint32_t index = 0; index < ports.size(); ++index) {
                if (ports[index].kind == kind && ports[index].is_input == is_input &&
                    nodes[index].has(predicate, object)) {
                    return index;
                }
            }
        }
        return {};
    };
    latency_port = find(
        Lv2Port::Kind::control, false,
        {{LV2_CORE__portProperty, LV2_CORE__reportsLatency}, {LV2_CORE__designation, LV2_CORE__latency}});
    freewheel_port = find(Lv2Port::Kind::control, true, {{LV2_CORE__designation, LV2_CORE__freeWheeling}});
    enabled_port = find(Lv2Port::Kind::control, true, {{LV2_CORE__designation, LV2_CORE_PREFIX "enabled"}});
    patch_port = find(Lv2Port::Kind::atom, true,
                      {{LV2_CORE__designation, LV2_CORE__control},
                       {LV2_ATOM__supports, LV2_PATCH__Message},
                       {LILV_NS_RDF "type", LV2_ATOM__AtomPort}});
}

void Lv2Type::read_presets() {
    std::map<std::string, Lv2Node> by_name;
    for (const Lv2Node& preset : world.presets()) {
        const Lv2Node label = preset.first(LILV_NS_RDFS "label");
        by_name.emplace(label && !by_name.contains(label.text()) ? label.text() : preset.text(), preset);
    }
    for (const auto& [name, preset] : by_name) {
        std::optional<Lv2State> state = state_named(preset, *this);
        if (!state) {
            continue;
        }
        std::map<std::size_t, double> values = state->controls;
        for (std::size_t index = 0; index < writable_count; ++index) {
            if (const std::optional<double> value = state->number_at(properties[index].key, ids)) {
                values[parameter_ports.size() + index] = parameter_value(index, *value);
            }
        }
        info.presets.emplace_back(name, std::move(values));
        presets.push_back(std::move(*state));
    }
}

} // namespace tapline

#endif
