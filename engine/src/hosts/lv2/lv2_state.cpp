#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_state.hpp"

#include "hosts/lv2/lv2_type.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <lv2/core/lv2_util.h>

#include <algorithm>
#include <cstring>
#include <set>

namespace tapline {
namespace {

using OwnedLilvState = std::unique_ptr<LilvState, void (*)(LilvState*)>;

template <typename Number>
std::optional<Number> number_of_type(std::string_view bytes) noexcept {
    Number number{};
    if (bytes.size() != sizeof number) {
        return {};
    }
    std::memcpy(&number, bytes.data(), bytes.size());
    return number;
}

/// lilv reads and writes a state's Turtle, but exchanges the stored values only with an instance. This
/// stands in for one, so that Tapline can call the real plugin itself and see what goes in and out.
struct StateGoBetween {
    Lv2Type& type;
    Lv2State state;

    LilvInstance instance() { return {.lv2_descriptor = &descriptor, .lv2_handle = this}; }

    static LV2_State_Status give(LV2_Handle self, LV2_State_Store_Function store, LV2_State_Handle handle,
                                 std::uint32_t flags, const LV2_Feature* const* /*features*/) {
        for (const auto& [key, atom] : static_cast<StateGoBetween*>(self)->state.stored) {
            store(handle, key, atom.bytes.data(), atom.bytes.size(), atom.type, flags);
        }
        return LV2_STATE_SUCCESS;
    }

    static LV2_State_Status take(LV2_Handle self, LV2_State_Retrieve_Function retrieve,
                                 LV2_State_Handle handle, std::uint32_t flags,
                                 const LV2_Feature* const* features) {
        auto& [type, state] = *static_cast<StateGoBetween*>(self);
        // lilv does not list a state's keys, but it has mapped each of them.
        for (LV2_URID key = 1; type.urids.uri_of(key) != nullptr; ++key) {
            std::size_t size = 0;
            LV2_URID kind = 0;
            if (const void* value = retrieve(handle, key, &size, &kind, &flags)) {
                Lv2State::store(&state, key, value, size, kind, flags);
            }
        }
        const auto* paths =
            static_cast<const LV2_State_Map_Path*>(lv2_features_data(features, LV2_STATE__mapPath));
        const std::unique_ptr<char, void (*)(void*)> folder{paths->absolute_path(paths->handle, ""),
                                                            lilv().lilv_free};
        state.folder = folder ? folder.get() : "";
        return LV2_STATE_SUCCESS;
    }

    static void take_control(const char* symbol, void* self, const void* value, std::uint32_t size,
                             LV2_URID kind) {
        auto& [type, state] = *static_cast<StateGoBetween*>(self);
        const std::span controls = std::span{type.info.parameters}.first(type.parameter_ports.size());
        const auto found = std::ranges::find(controls, symbol, &PluginParameter::name);
        const std::optional<double> number =
            number_in(kind, {static_cast<const char*>(value), size}, type.ids);
        if (found != controls.end() && number) {
            state.controls[static_cast<std::size_t>(found - controls.begin())] =
                as_written(static_cast<float>(*number));
        }
    }

    static constexpr LV2_State_Interface interface{give, take};
    static constexpr LV2_Descriptor descriptor{
        .extension_data = [](const char* /*uri*/) -> const void* { return &interface; }};
};

Lv2State state_from_lilv(const LilvState& parsed, Lv2Type& type) {
    StateGoBetween between{type, {}};
    LilvInstance instance = between.instance();
    lilv().lilv_state_restore(&parsed, &instance, StateGoBetween::take_control, &between, 0, nullptr);
    return std::move(between.state);
}

/// lilv orders a state's properties by when their URIs were first mapped, which differs between instances.
std::string with_sorted_properties(std::string turtle) {
    constexpr std::string_view opening = "\tstate:state [\n\t\t<";
    constexpr std::string_view between = " ;\n\t\t<";
    const std::size_t found = turtle.find(opening);
    const std::size_t start = found + opening.size();
    const std::size_t end = turtle.rfind("\n\t]");
    // A multi-line string could contain the separator, so a state that has one is left as it is.
    if (found == std::string::npos || end == std::string::npos || end < start ||
        turtle.find(R"(""")") != std::string::npos) {
        return turtle;
    }
    std::multiset<std::string> properties;
    for (std::size_t at = start; at < end;) {
        const std::size_t next = std::min(turtle.find(between, at), end);
        properties.insert(turtle.substr(at, next - at));
        at = next + between.size();
    }
    return turtle.replace(start, end - start, fmt::to_string(fmt::join(properties, between)));
}

} // namespace

std::optional<double> number_in(LV2_URID type, std::string_view bytes, const Lv2Urids& ids) noexcept {
    if (type == ids.atom.Float) {
        return number_of_type<float>(bytes);
    }
    if (type == ids.atom.Double) {
        return number_of_type<double>(bytes);
    }
    if (type == ids.atom.Int || type == ids.atom.Bool) {
        return number_of_type<std::int32_t>(bytes);
    }
    const std::optional<std::int64_t> number = number_of_type<std::int64_t>(bytes);
    return type == ids.atom.Long && number ? std::optional{static_cast<double>(*number)} : std::nullopt;
}

std::optional<double> Lv2State::number_at(LV2_URID key, const Lv2Urids& ids) const {
    const auto found = stored.find(key);
    return found == stored.end() ? std::nullopt : number_in(found->second.type, found->second.bytes, ids);
}

LV2_State_Status Lv2State::store(void* state, LV2_URID key, const void* value, std::size_t size,
                                 LV2_URID type, std::uint32_t flags) {
    if (key == 0 || value == nullptr) {
        return LV2_STATE_ERR_UNKNOWN;
    }
    const std::string_view bytes{static_cast<const char*>(value), size};
    // What is not plain data may point into the instance, and so cannot go into a file or another instance.
    // Some plugins store a path without that flag.
    if ((flags & LV2_STATE_IS_POD) != 0 || (bytes.starts_with('/') && bytes.find('\0') + 1 == size)) {
        static_cast<Lv2State*>(state)->stored.emplace(key, Lv2Atom{type, std::string{bytes}});
    }
    return LV2_STATE_SUCCESS;
}

const void* Lv2State::retrieve(void* state, LV2_URID key, std::size_t* size, LV2_URID* type,
                               std::uint32_t* flags) {
    const auto& stored = static_cast<const Lv2State*>(state)->stored;
    const auto found = stored.find(key);
    if (found == stored.end()) {
        return nullptr;
    }
    const auto tell = [](auto* place, auto fact) {
        if (place != nullptr) {
            *place = fact;
        }
    };
    tell(size, found->second.bytes.size());
    tell(type, found->second.type);
    tell(flags, portable);
    return found->second.bytes.data();
}

std::optional<Lv2State> state_named(const Lv2Node& name, Lv2Type& type) {
    const OwnedLilvState parsed{
        lilv().lilv_state_new_from_world(type.world.get(), &type.urids.map, name.get()),
        lilv().lilv_state_free};
    return parsed ? std::optional{state_from_lilv(*parsed, type)} : std::nullopt;
}

Lv2State state_from_turtle(const std::string& turtle, Lv2Type& type) {
    const OwnedLilvState parsed{
        lilv().lilv_state_new_from_string(type.world.get(), &type.urids.map, turtle.c_str()),
        lilv().lilv_state_free};
    if (!parsed ||
        type.world.copied(lilv().lilv_state_get_plugin_uri(parsed.get())).text() != type.node.text()) {
        throw Error(ErrorCode::invalid_value,
                    "this is not a state of that plugin; save one with `tapline render`");
    }
    Lv2State state = state_from_lilv(*parsed, type);
    state.must_be_taken = !state.stored.empty();
    return state;
}

std::string turtle_of(Lv2State state, std::span<const float> controls, Lv2Type& type) {
    struct Controls {
        const Lv2Type& type;
        std::span<const float> values;
    } source{type, controls};
    const auto read = [](const char* symbol, void* data, std::uint32_t* size, LV2_URID* kind) -> const void* {
        const auto& [owner, values] = *static_cast<Controls*>(data);
        *size = sizeof(float);
        *kind = owner.ids.atom.Float;
        return &values[static_cast<std::size_t>(std::ranges::find(owner.ports, symbol, &Lv2Port::symbol) -
                                                owner.ports.begin())];
    };
    StateGoBetween between{type, std::move(state)};
    LilvInstance instance = between.instance();
    const OwnedLilvState whole{
        lilv().lilv_state_new_from_instance(type.world.plugin(), &instance, &type.urids.map, nullptr, nullptr,
                                            nullptr, nullptr, read, &source, Lv2State::portable, nullptr),
        lilv().lilv_state_free};
    const std::unique_ptr<char, void (*)(void*)> text{
        lilv().lilv_state_to_string(type.world.get(), &type.urids.map, &type.urids.unmap, whole.get(),
                                    "urn:tapline:state", nullptr),
        lilv().lilv_free};
    return text ? with_sorted_properties(text.get()) : "";
}

} // namespace tapline

#endif
