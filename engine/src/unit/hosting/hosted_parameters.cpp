// A unit's parameter tree, presets and state.

#include "unit/hosting/unit_internals.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline {

const Field& HostedUnit::Internals::field(ParameterId id) const {
    if (!parameters.has(id)) {
        throw_refusal(ErrorCode::unknown_parameter, action::Set{.parameter = id});
    }
    return parameters.field(id);
}

std::span<const Field> HostedUnit::parameters() const {
    return internals_->parameters.fields();
}

ParameterId HostedUnit::parameter_id(std::string_view name) const {
    if (const std::optional<ParameterId> id = internals_->parameters.find(name)) {
        return *id;
    }
    const auto answers = [wanted = lowercase(name)](const Field& field) {
        return lowercase(field.name) == wanted || (!wanted.empty() && lowercase(field.alias) == wanted);
    };
    const auto matches = std::ranges::count_if(parameters(), answers);
    if (matches == 1) {
        return static_cast<ParameterId>(std::ranges::find_if(parameters(), answers) - parameters().begin());
    }
    if (matches > 1) {
        throw Error(ErrorCode::unknown_parameter,
                    fmt::format("a {} has several parameters called '{}'; use an exact name, such as '{}'",
                                type(), name, std::ranges::find_if(parameters(), answers)->name));
    }
    if (std::ranges::count(description().fields, name, &Field::name) > 0) {
        throw Error(ErrorCode::unknown_parameter,
                    fmt::format("a {}'s '{}' cannot change while it renders; state it where the node is made",
                                type(), name));
    }
    std::vector<std::string> names(parameters().size());
    std::ranges::transform(parameters(), names.begin(), &Field::name);
    throw Error(ErrorCode::unknown_parameter,
                fmt::format("a {} has no parameter '{}'; {}", type(), name, suggest(name, names)));
}

ParameterGroup HostedUnit::parameter_tree() const {
    ParameterGroup root{.name = type()};
    for (std::uint32_t index = 0; const Field& field : parameters()) {
        ParameterGroup* group = &root;
        std::string_view rest = field.name;
        for (std::size_t dot = rest.find('.'); dot != std::string_view::npos; dot = rest.find('.')) {
            const std::string_view name = rest.substr(0, dot);
            // The search goes backwards, since a group's parameters usually follow one another.
            const auto found =
                std::ranges::find(group->groups.rbegin(), group->groups.rend(), name, &ParameterGroup::name);
            group = found == group->groups.rend()
                        ? &group->groups.emplace_back(ParameterGroup{.name = std::string{name}})
                        : &*found;
            rest.remove_prefix(dot + 1);
        }
        group->parameters.push_back(ParameterId{index++});
    }
    return root;
}

std::vector<ParameterId> HostedUnit::overview(std::size_t count) const {
    std::vector<ParameterId> ids;
    for (std::uint32_t index = 0; index < parameters().size(); ++index) {
        if (parameters()[index].importance > 0) {
            ids.push_back(ParameterId{index});
        }
    }
    std::ranges::stable_sort(ids, std::greater{},
                             [&](ParameterId id) { return internals_->field(id).importance; });
    ids.resize(std::min(count, ids.size()));
    return ids;
}

double HostedUnit::value(ParameterId id) const {
    internals_->field(id);
    return internals_->parameters.current(id);
}

void HostedUnit::set_value(ParameterId id, double value) {
    const action::Set change{.parameter = id, .value = value};
    internals_->post_announced(change);
    internals_->parameters.set(id, value);
    internals_->parameter_observers.call(ParameterNotice{.change = change});
}

std::size_t HostedUnit::preset_index(std::string_view name) const {
    std::vector<std::string> names(description().presets.size());
    std::ranges::transform(description().presets, names.begin(), &Preset::name);
    const auto found = std::ranges::find(names, lowercase(name), lowercase);
    if (found == names.end()) {
        throw Error(ErrorCode::unknown_preset,
                    fmt::format("a {} has no preset '{}'; {}", type(), name, suggest(name, names)));
    }
    return static_cast<std::size_t>(found - names.begin());
}

void HostedUnit::apply_preset(std::string_view name) {
    Internals& own = *internals_;
    const std::size_t index = preset_index(name);
    own.post_announced(action::Preset{index});
    for (const action::Set& change : own.presets[index]) {
        own.parameters.set(change.parameter, change.value);
    }
    own.preset = index;
    own.parameter_observers.call(ParameterNotice{.kind = ParameterNotice::Kind::all_values});
}

std::string_view HostedUnit::current_preset() const noexcept {
    const std::size_t index = internals_->preset;
    return index == Internals::no_preset ? std::string_view{} : description().presets[index].name;
}

UnitState HostedUnit::save_state() const {
    UnitState state{.type = type(), .data = on_save()};
    for (std::uint32_t index = 0; const Field& field : parameters()) {
        state.parameters[field.name] = value(ParameterId{index++});
    }
    return state;
}

void HostedUnit::restore_state(const UnitState& state) {
    Internals& own = *internals_;
    if (state.type != type()) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("this is the state of a {}, not of a {}; restore it to a unit of that type",
                                state.type, type()));
    }
    std::vector<action::Set> changes;
    for (const auto& [name, value] : state.parameters) {
        changes.push_back({.parameter = parameter_id(name), .value = value});
        if (const auto code =
                own.why_refused(changes.back(), is_allocated() ? std::optional{rate()} : std::nullopt, 0)) {
            own.throw_refusal(*code, changes.back());
        }
    }
    on_restore(state.data);
    for (const action::Set& change : changes) {
        own.post_announced(change);
        own.parameters.set(change.parameter, change.value);
    }
    own.preset = Internals::no_preset;
    own.parameter_observers.call(ParameterNotice{.kind = ParameterNotice::Kind::all_values});
}

} // namespace tapline
