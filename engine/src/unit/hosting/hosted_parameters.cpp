// A unit's parameter tree, presets and state.

#include "unit/hosted_plugin.hpp"
#include "unit/hosting/unit_internals.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace tapline {
namespace {

/// Splits a name such as "7.volume" into its bus and the name that the parameter has on bus 0.
std::optional<std::pair<std::size_t, std::string>> as_bus_parameter(const std::string& name) {
    std::size_t bus = 0;
    std::from_chars(name.data(), name.data() + name.size(), bus);
    const std::string prefix = fmt::format("{}.", bus);
    return name.starts_with(prefix) ? std::optional{std::pair{bus, "0." + name.substr(prefix.size())}}
                                    : std::nullopt;
}

} // namespace

void HostedUnit::Internals::require_parameter(ParameterId id) const {
    if (!parameters.fields().has_place_for(id)) {
        throw_refusal(ErrorCode::unknown_parameter, action::Set{.parameter = id}, std::nullopt);
    }
}

void HostedUnit::Internals::store_value(ParameterId id, double value) noexcept {
    events.keep_place_of(parameters.request(id),
                         action::Set{.parameter = id, .value = parameters.initial(id)});
    parameters.set(id, value);
}

std::span<const Field> HostedUnit::parameters() const {
    return internals_->parameters.fields().all();
}

ParameterId HostedUnit::parameter_id(std::string_view name) const {
    if (const std::optional<ParameterId> id = internals_->parameters.fields().find(name)) {
        return *id;
    }
    const FieldList::Reading reading(internals_->parameters.fields());
    const std::span<const Field> fields = parameters();
    const auto answers = [wanted = lowercase(name)](const Field& field) {
        return !field.is_removed &&
               (lowercase(field.name) == wanted || (!wanted.empty() && lowercase(field.alias) == wanted));
    };
    const auto matches = std::ranges::count_if(fields, answers);
    if (matches == 1) {
        return static_cast<ParameterId>(std::ranges::find_if(fields, answers) - fields.begin());
    }
    if (matches > 1) {
        throw Error(ErrorCode::unknown_parameter,
                    fmt::format("a {} has several parameters called '{}'; use an exact name, such as '{}'",
                                type(), name, std::ranges::find_if(fields, answers)->name));
    }
    if (std::ranges::count(description().fields, name, &Field::name) > 0) {
        throw Error(ErrorCode::unknown_parameter,
                    fmt::format("a {}'s '{}' cannot change while it renders; state it where the node is made",
                                type(), name));
    }
    std::vector<std::string> names;
    for (const Field& field : fields) {
        if (!field.is_removed) {
            names.push_back(field.name);
        }
    }
    throw Error(ErrorCode::unknown_parameter,
                fmt::format("a {} has no parameter '{}'; {}", type(), name, suggest(name, names)));
}

ParameterGroup HostedUnit::parameter_tree() const {
    const FieldList::Reading reading(internals_->parameters.fields());
    ParameterGroup root{.name = type()};
    for (std::uint32_t index = 0; const Field& field : parameters()) {
        const ParameterId id{index++};
        if (field.is_removed) {
            continue;
        }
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
        group->parameters.push_back(id);
    }
    return root;
}

std::vector<ParameterId> HostedUnit::overview(std::size_t count) const {
    const FieldList::Reading reading(internals_->parameters.fields());
    const std::span<const Field> fields = parameters();
    std::vector<ParameterId> ids;
    for (std::uint32_t index = 0; index < fields.size(); ++index) {
        if (fields[index].importance > 0 && !fields[index].is_removed) {
            ids.push_back(ParameterId{index});
        }
    }
    std::ranges::stable_sort(ids, std::greater{},
                             [&](ParameterId id) { return fields[static_cast<std::size_t>(id)].importance; });
    ids.resize(std::min(count, ids.size()));
    return ids;
}

double HostedUnit::value(ParameterId id) const {
    internals_->require_parameter(id);
    return internals_->parameters.current(id);
}

void HostedUnit::set_value(ParameterId id, double value) {
    Internals& own = *internals_;
    const action::Set change{.parameter = id, .value = value};
    own.require_allowed(*this, change, own.settled_rate());
    own.store_value(id, value);
    own.parameters.request(id).make(own.events.next_order());
    own.has_requests = true;
    own.parameter_observers.call(ParameterNotice{.change = change});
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
    own.require_allowed(*this, action::Preset{index}, own.settled_rate());
    for (const action::Set& change : own.presets[index].changes) {
        own.store_value(change.parameter, change.value);
    }
    own.preset = own.first_preset = index;
    own.events.keep_place_of(own.presets[index].request, action::Preset{index});
    own.presets[index].request.make(own.events.next_order());
    own.has_requests = true;
    own.parameter_observers.call(ParameterNotice{.kind = ParameterNotice::Kind::all_values});
}

std::string_view HostedUnit::current_preset() const noexcept {
    const std::size_t index = internals_->preset;
    return index == Internals::no_preset ? std::string_view{} : description().presets[index].name;
}

UnitState HostedUnit::save_state() const {
    UnitState state{.type = type(), .data = on_save()};
    const FieldList::Reading reading(internals_->parameters.fields());
    for (std::uint32_t index = 0; const Field& field : parameters()) {
        if (const ParameterId id{index++}; !field.is_removed) {
            state.parameters[field.name] = value(id);
        }
    }
    return state;
}

std::size_t HostedUnit::Internals::check_parameters(const HostedUnit& unit, const UnitState& state) const {
    std::size_t buses_needed = 0;
    for (const auto& [name, value] : state.parameters) {
        std::optional<ParameterId> id = parameters.fields().find(name);
        // A parameter of a bus that is still to be added is checked as that of bus 0.
        if (const auto like = id || !description.inputs_grow ? std::nullopt : as_bus_parameter(name);
            like && like->first >= inputs.size() && like->first < most_buses) {
            id = parameters.fields().find(like->second);
            buses_needed = std::max(buses_needed, like->first + 1);
        }
        require_allowed(unit, action::Set{.parameter = id ? *id : unit.parameter_id(name), .value = value},
                        settled_rate());
    }
    return buses_needed;
}

void HostedUnit::restore_state(const UnitState& state) {
    Internals& own = *internals_;
    if (state.type != type()) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("this is the state of a {}, not of a {}; restore it to a unit of that type",
                                state.type, type()));
    }
    const auto make_room = [&] {
        if (const std::size_t buses = own.check_parameters(*this, state); buses > 0) {
            offer_bus(Side::input, buses - 1);
        }
    };
    // The data may bring the very parameters or ranges that the values need, so a refusal is tried again with
    // it. A plugin's parameters never change.
    std::optional<std::string> old_data;
    try {
        make_room();
    } catch (const Error&) {
        old_data = as_plugin(*this) == nullptr ? on_save() : state.data;
        if (old_data == state.data) {
            throw;
        }
    }
    on_restore(state.data);
    try {
        if (old_data) {
            make_room();
        }
    } catch (const Error&) {
        on_restore(old_data.value_or(""));
        throw;
    }
    const Order order = own.events.next_order();
    for (const auto& [name, value] : state.parameters) {
        const ParameterId id = parameter_id(name);
        own.store_value(id, value);
        own.parameters.request(id).make(order);
    }
    own.preset = own.first_preset = Internals::no_preset;
    own.has_requests = true;
    own.parameter_observers.call(ParameterNotice{.kind = ParameterNotice::Kind::all_values});
}

} // namespace tapline
