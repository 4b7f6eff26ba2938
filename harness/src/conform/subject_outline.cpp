#include "conform/subject_outline.hpp"

#include <tapline/core/wording.hpp>

#include <algorithm>
#include <cmath>

namespace tapline::harness {

SubjectOutline::SubjectOutline(Unit& unit)
    : description(unit.description()),
      parameters(unit.parameters().begin(), unit.parameters().end()),
      values(values_in(unit)),
      has_own_length(unit.has_own_length()) {
    if (const HostedPlugin* hosted = as_plugin(unit)) {
        plugin = hosted->facts();
    }
}

ParameterTraits SubjectOutline::traits(std::size_t parameter) const {
    return plugin ? plugin->parameters.at(parameter) : ParameterTraits{};
}

bool SubjectOutline::can_take(Stress stress) const {
    return plugin && std::ranges::count(plugin->stresses, stress) > 0;
}

std::vector<std::size_t> SubjectOutline::bounded_parameters() const {
    std::vector<std::size_t> indices;
    for (std::size_t index = 0; index < parameters.size(); ++index) {
        if (trial_range(parameters[index]) && !traits(index).is_midi_proxy && !traits(index).is_program) {
            indices.push_back(index);
        }
    }
    return indices;
}

std::vector<std::size_t> SubjectOutline::automatable_parameters() const {
    std::vector<std::size_t> indices = bounded_parameters();
    std::erase_if(
        indices, [&](std::size_t index) { return !traits(index).is_automatable || traits(index).is_bypass; });
    return indices;
}

std::vector<std::size_t> SubjectOutline::sound_parameters() const {
    std::vector<std::size_t> indices;
    for (std::size_t index = 0; index < parameters.size(); ++index) {
        const ParameterTraits own = traits(index);
        const std::string name = lowercase(parameters[index].name);
        if (own.is_automatable && !own.is_bypass && !own.is_midi_proxy && !own.is_program &&
            !name.ends_with("bypass") && !name.ends_with("mute")) {
            indices.push_back(index);
        }
    }
    return indices;
}

double SubjectOutline::value_near(std::size_t parameter, double share) const {
    const Field& field = parameters[parameter];
    if (trial_range(field)) {
        return value_at(parameter, share);
    }
    const double value = values[parameter] == 0 ? share : values[parameter] * (0.5 + (1.5 * share));
    const double inside = std::clamp(value, field.range.minimum, field.range.maximum);
    if (field.range.open && (inside == field.range.minimum || inside == field.range.maximum)) {
        return values[parameter];
    }
    return field.kind == FieldKind::integer ? std::round(inside) : inside;
}

double SubjectOutline::value_at(std::size_t parameter, double share) const {
    const Field& field = parameters[parameter];
    const auto [low, high] = *trial_range(field);
    const double steps = traits(parameter).steps;
    const double value = low + ((high - low) * (steps > 0 ? std::round(share * steps) / steps : share));
    const bool is_whole = field.kind == FieldKind::integer || field.kind == FieldKind::choice ||
                          field.kind == FieldKind::boolean || field.kind == FieldKind::note;
    return std::clamp(is_whole ? std::round(value) : value, low, high);
}

double SubjectOutline::first_share(std::size_t parameter) const {
    const auto [low, high] = *trial_range(parameters[parameter]);
    return high > low ? (values[parameter] - low) / (high - low) : 0;
}

std::vector<double> values_in(const Unit& unit) {
    std::vector<double> values;
    for (std::uint32_t index = 0; index < unit.parameters().size(); ++index) {
        values.push_back(unit.value(ParameterId{index}));
    }
    return values;
}

std::optional<std::pair<double, double>> trial_range(const Field& field) {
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

} // namespace tapline::harness
