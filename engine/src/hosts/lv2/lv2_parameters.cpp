#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_type.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <lv2/port-props/port-props.h>
#include <lv2/units/units.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace tapline {
namespace {

/// LV2 can state a range as a share of the sample rate, which is not known yet. This rate stands in for it.
constexpr float nominal_rate = 48'000;

std::string spelt_unit(const Lv2Node& unit) {
    static const std::map<std::string_view, std::string_view> spellings{{"db", "dB"},
                                                                        {"hz", "Hz"},
                                                                        {"khz", "kHz"},
                                                                        {"pc", "%"},
                                                                        {"cent", "cents"},
                                                                        {"frame", "frames"},
                                                                        {"semitone12TET", "semitones"},
                                                                        {"coef", ""}};
    const std::string_view prefix = LV2_UNITS_PREFIX;
    if (!unit.text().starts_with(prefix)) {
        return unit.first(LV2_UNITS__symbol).text();
    }
    const std::string name = unit.text().substr(prefix.size());
    return spellings.contains(name) ? std::string{spellings.at(name)} : name;
}

/// Whether the labels stand at equal steps from `first` to `last`, as far as printed digits can tell.
bool spans_evenly(const std::vector<std::pair<std::string, double>>& labels, double first, double last) {
    const double step = (last - first) / (static_cast<double>(labels.size()) - 1);
    double place = 0;
    return labels.size() > 1 && std::ranges::all_of(labels, [&](const auto& label) {
               return std::abs(label.second - (first + (step * place++))) <= std::abs(step) / 500;
           });
}

/// JUCE 7.0 gives the choices of a property as shares of its range, though it takes values in that range.
void scale_choices(PluginParameter& parameter) {
    const auto& [minimum, maximum] = std::tie(parameter.minimum, parameter.maximum);
    if (!std::isfinite(maximum - minimum) || !spans_evenly(parameter.labels, 0, 1)) {
        return;
    }
    const auto steps = static_cast<double>(parameter.labels.size() - 1);
    for (double place = 0; auto& label : parameter.labels) {
        label.second = as_written(static_cast<float>(minimum + ((maximum - minimum) * place++ / steps)));
    }
}

/// Reads what control ports and properties have in common. `type` is the type of the value as an atom.
PluginParameter read_lv2_parameter(const Lv2Node& node, LV2_URID type, const Lv2Urids& ids) {
    const std::vector<Lv2Node> flags = node.all(LV2_CORE__portProperty);
    const auto is = [&](std::string_view uri) { return std::ranges::count(flags, uri, &Lv2Node::text) > 0; };
    const auto number = [&](const Lv2Node& literal, float scale = 1) {
        return type == ids.atom.Float ? as_written(literal.as_float() * scale) : literal.as_double() * scale;
    };
    const Lv2Node minimum = node.first(LV2_CORE__minimum);
    const Lv2Node maximum = node.first(LV2_CORE__maximum);
    const Lv2Node fallback = node.first(LV2_CORE__default);
    const float scale = is(LV2_CORE__sampleRate) ? nominal_rate : 1;
    // Only the bounds are meant to be scaled, but many plugins state the default as a share too.
    const bool is_share = number(fallback) >= number(minimum) && number(fallback) <= number(maximum);
    const bool is_switch = is(LV2_CORE__toggled) || type == ids.atom.Bool;
    const bool is_whole = is_switch || is(LV2_CORE__integer) || type == ids.atom.Int || type == ids.atom.Long;
    PluginParameter parameter{
        .unit = spelt_unit(node.first(LV2_UNITS__unit)),
        .minimum = is_switch && !minimum ? 0 : number(minimum, scale),
        .maximum = is_switch && !maximum ? 1 : number(maximum, scale),
        .fallback = number(fallback, is_share ? scale : 1),
        .stepped = is_whole || is(LV2_CORE__enumeration),
        .traits = {.is_automatable = !is(LV2_PORT_PROPS__notAutomatic) &&
                                     !node.has(LV2_CORE__designation, LV2_CORE__freeWheeling),
                   .is_bypass = node.has(LV2_CORE__designation, LV2_CORE_PREFIX "enabled")}};
    for (const Lv2Node& point : node.all(LV2_CORE__scalePoint)) {
        const Lv2Node label = point.first(LILV_NS_RDFS "label");
        if (const double value = number(point.first(LILV_NS_RDF "value")); label && !std::isnan(value)) {
            parameter.labels.emplace_back(label.text(), value);
        }
    }
    std::ranges::sort(parameter.labels, {},
                      [](const auto& label) { return std::tie(label.second, label.first); });
    if (is(LV2_CORE__enumeration) && !node.first(LV2_CORE__index)) {
        scale_choices(parameter);
    }
    const double span = parameter.maximum - parameter.minimum;
    if (is_whole && span > 0 && span <= UINT32_MAX && field_of(parameter).kind == FieldKind::integer) {
        parameter.traits.steps = static_cast<std::uint32_t>(span);
    } else if (parameter.stepped && spans_evenly(parameter.labels, parameter.minimum, parameter.maximum)) {
        parameter.traits.steps = static_cast<std::uint32_t>(parameter.labels.size() - 1);
    }
    return parameter;
}

/// A property goes by its label, by the last part of its URI, and by the whole of it.
std::vector<std::string> names_of_property(const Lv2Node& property) {
    const std::string uri = property.text();
    const std::string last_part = uri.substr(uri.find_last_of("#/:") + 1);
    const Lv2Node label = property.first(LILV_NS_RDFS "label");
    return {label ? label.text() : last_part, last_part, uri};
}

/// Throws, and blames `field`, unless exactly one of the candidates has this name.
std::string uri_of_property(const std::string& name, std::span<const Lv2Node> candidates,
                            std::string_view kind, const std::string& field) {
    std::vector<std::string> matches;
    std::vector<std::string> known;
    for (const Lv2Node& property : candidates) {
        const std::vector<std::string> names = names_of_property(property);
        known.push_back(names.front());
        if (std::ranges::count(names, lowercase(name), lowercase) > 0) {
            matches.push_back(property.text());
        }
    }
    if (matches.size() > 1) {
        throw Error(
            ErrorCode::duplicate_name,
            fmt::format("'{}' names several properties; write the URI, such as '{}'", name, matches.front()),
            field);
    }
    if (matches.empty()) {
        const std::string fix =
            known.empty() ? "numbers go under 'params', strings under 'properties' and paths under 'files'"
                          : suggest(name, known);
        throw Error(ErrorCode::unknown_field, fmt::format("the plugin takes no {} '{}'; {}", kind, name, fix),
                    field);
    }
    return matches.front();
}

/// Adds a property to a list that starts with `port_count` control ports, which keep their names.
void add_property(PluginParameter parameter, const Lv2Node& property, std::size_t port_count,
                  std::vector<PluginParameter>& list) {
    std::vector<std::string> names = names_of_property(property);
    parameter.help = names.front();
    std::erase_if(names, [&](const std::string& name) {
        return name.empty() || std::ranges::any_of(std::span{list}.first(port_count), [&](const auto& port) {
                   return lowercase(port.name) == lowercase(name) || lowercase(port.alias) == lowercase(name);
               });
    });
    parameter.name = names.empty() ? property.text() : names.front();
    parameter.alias = names.size() > 1 ? names[1] : "";
    list.push_back(std::move(parameter));
}

} // namespace

void Lv2Type::read_controls(std::span<const Lv2Node> nodes) {
    for (std::uint32_t index = 0; index < ports.size(); ++index) {
        Lv2Port& port = ports[index];
        if (port.kind != Lv2Port::Kind::control) {
            continue;
        }
        PluginParameter parameter = read_lv2_parameter(nodes[index], ids.atom.Float, ids);
        parameter.name = port.symbol;
        parameter.alias = parameter.help = nodes[index].first(LV2_CORE__name).text();
        if (port.is_input) {
            port.fallback = static_cast<float>(nearest_value(field_of(parameter), parameter.fallback));
            is_logarithmic.push_back(nodes[index].has(LV2_CORE__portProperty, LV2_PORT_PROPS__logarithmic));
        }
        (port.is_input ? parameter_ports : meter_ports).push_back(index);
        (port.is_input ? info.parameters : info.output_parameters).push_back(std::move(parameter));
    }
}

/// A property that another bundle defines, such as `param:gain`, is unknown if only the plugin's own is
/// loaded. Its default then tells the type.
LV2_URID Lv2Type::type_of(const Lv2Node& property) {
    static const std::map<std::string, const char*> atoms_for_xsd{
        {LILV_NS_XSD "float", LV2_ATOM__Float},   {LILV_NS_XSD "decimal", LV2_ATOM__Float},
        {LILV_NS_XSD "double", LV2_ATOM__Double}, {LILV_NS_XSD "int", LV2_ATOM__Int},
        {LILV_NS_XSD "integer", LV2_ATOM__Int},   {LILV_NS_XSD "long", LV2_ATOM__Long},
        {LILV_NS_XSD "boolean", LV2_ATOM__Bool},  {LILV_NS_XSD "string", LV2_ATOM__String}};
    if (const std::string range = property.first(LILV_NS_RDFS "range").text(); !range.empty()) {
        return urids(atoms_for_xsd.contains(range) ? atoms_for_xsd.at(range) : range.c_str());
    }
    const auto found = default_state.stored.find(urids(property.text().c_str()));
    return found == default_state.stored.end() ? 0 : found->second.type;
}

void Lv2Type::read_properties() {
    const std::set numeric{ids.atom.Float, ids.atom.Double, ids.atom.Int, ids.atom.Long, ids.atom.Bool};
    for (const bool is_writable : {true, false}) {
        for (const Lv2Node& property : node.all(is_writable ? LV2_PATCH__writable : LV2_PATCH__readable)) {
            const LV2_URID type = type_of(property);
            if (!numeric.contains(type) || (is_writable && !patch_port)) {
                continue;
            }
            const LV2_URID key = urids(property.text().c_str());
            PluginParameter parameter = read_lv2_parameter(property, type, ids);
            const auto [place, is_new] = property_indexes.emplace(key, properties.size());
            if (is_new) {
                properties.push_back(
                    {key, type, default_state.number_at(key, ids).value_or(parameter.fallback)});
            }
            parameter.fallback = parameter_value(place->second, properties[place->second].first_value);
            if (is_writable) {
                ++writable_count;
                is_logarithmic.push_back(property.has(LV2_CORE__portProperty, LV2_PORT_PROPS__logarithmic));
                add_property(std::move(parameter), property, parameter_ports.size(), info.parameters);
            } else {
                readable_properties.push_back(place->second);
                add_property(std::move(parameter), property, meter_ports.size(), info.output_parameters);
            }
        }
    }
}

void Lv2Type::read_texts(const Settings& settings, const std::string& field) {
    const bool is_file = field == "files";
    const LV2_URID type = is_file ? ids.atom.Path : ids.atom.String;
    std::vector<Lv2Node> candidates = node.all(LV2_PATCH__writable);
    std::erase_if(candidates,
                  [&](const Lv2Node& property) { return !patch_port || type_of(property) != type; });
    for (const auto& [name, written] : settings.has(field) ? settings.named_values(field) : NamedValues{}) {
        const std::string place = fmt::format("{}.{}", field, name);
        const std::string uri = uri_of_property(name, candidates, is_file ? "file" : "string", place);
        if (std::error_code error; is_file && !std::filesystem::exists(written, error)) {
            throw Error(ErrorCode::file_unreadable,
                        fmt::format("'{}' does not exist; correct the path", written), place);
        }
        const std::string text = is_file ? std::filesystem::absolute(written).string() : written;
        texts.push_back({urids(uri.c_str()), {type, text + '\0'}, place});
    }
}

} // namespace tapline

#endif
