#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_objects.hpp"

#include <algorithm>

namespace tapline::vst3 {
namespace {

// NOLINTBEGIN(*-virtual-class-destructor)
TAPLINE_BEGIN_VST3_OBJECTS

/// An object that belongs to the plugin, and so ends with its last reference.
template <typename Type>
class MadeForPlugin final : public Type {
public:
    std::uint32_t unref() override {
        const std::uint32_t left = Type::unref();
        if (left == 0) {
            delete this;
        }
        return left;
    }
};

TAPLINE_END_VST3_OBJECTS
// NOLINTEND(*-virtual-class-destructor)

template <typename Type>
v3_result make_for_plugin(void** made) {
    *made = std::make_unique<MadeForPlugin<Type>>().release();
    return V3_OK;
}

} // namespace

v3_result Stream::read(void* data, std::int32_t size, std::int32_t* done) {
    const std::size_t given =
        bytes.copy(static_cast<char*>(data), static_cast<std::size_t>(std::max(size, 0)), position_);
    position_ += given;
    return answer(done, given);
}

v3_result Stream::write(void* data, std::int32_t size, std::int32_t* done) {
    const auto count = static_cast<std::size_t>(std::max(size, 0));
    bytes.replace(position_, count, static_cast<const char*>(data), count);
    position_ += count;
    return answer(done, count);
}

v3_result Stream::seek(std::int64_t offset, std::int32_t from, std::int64_t* reached) {
    const std::size_t origin = from == V3_SEEK_CUR ? position_ : 0;
    offset += from == V3_SEEK_END ? std::ssize(bytes) : static_cast<std::int64_t>(origin);
    position_ = static_cast<std::size_t>(std::clamp<std::int64_t>(offset, 0, std::ssize(bytes)));
    return answer(reached, position_);
}

v3_result Attributes::get_string(const char* id, char16_t* text, std::uint32_t bytes) {
    const auto* found = find<std::u16string>(id);
    if (found == nullptr || bytes < sizeof(char16_t)) {
        return V3_FALSE;
    }
    text[found->copy(text, (bytes / sizeof(char16_t)) - 1)] = 0;
    return V3_OK;
}

v3_result Attributes::get_binary(const char* id, const void** data, std::uint32_t* size) {
    const auto* found = find<std::string>(id);
    if (found == nullptr) {
        return V3_FALSE;
    }
    *data = found->data();
    return answer(size, found->size());
}

v3_funknown** Application::context() {
    static Application application;
    return application.as<v3_funknown>();
}

v3_result Application::get_name(char16_t* name) {
    std::ranges::copy(u"Tapline", name);
    return V3_OK;
}

v3_result Application::create_instance(const std::uint8_t* kind, const std::uint8_t* /*id*/, void** made) {
    *made = nullptr;
    if (v3_tuid_match(kind, v3_message_iid)) {
        return make_for_plugin<Message>(made);
    }
    return v3_tuid_match(kind, v3_attribute_list_iid) ? make_for_plugin<Attributes>(made) : V3_NO_INTERFACE;
}

v3_result Application::Support::is_supported(const std::uint8_t* id) {
    constexpr std::array called{v3_component_iid,        v3_audio_processor_iid, v3_edit_controller_iid,
                                v3_connection_point_iid, v3_midi_mapping_iid,    v3_unit_information_iid,
                                physical_mapping_iid,    note_expression_iid};
    return std::ranges::any_of(called, [&](const std::uint8_t* known) { return v3_tuid_match(id, known); })
               ? V3_TRUE
               : V3_FALSE;
}

} // namespace tapline::vst3

#endif
