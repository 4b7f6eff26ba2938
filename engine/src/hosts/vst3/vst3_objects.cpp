#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_objects.hpp"

#include <algorithm>

namespace tapline::vst3 {
namespace {

/// A plugin may pass null for a result that it does not want.
template <typename Type>
v3_result answer(Type* place, auto value) {
    if (place != nullptr) {
        *place = static_cast<Type>(value);
    }
    return V3_OK;
}

template <typename Type>
v3_result make_for_plugin(void** made) {
    auto object = std::make_unique<Type>();
    object->made_for_plugin = true;
    *made = object.release();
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

v3_result Change::get_point(std::int32_t index, std::int32_t* frame, double* value) {
    answer(frame, 0);
    return index == 0 ? answer(value, value_) : V3_INVALID_ARG;
}

v3_result Change::add_point(std::int32_t /*frame*/, double /*value*/, std::int32_t* index) {
    return answer(index, 0);
}

Change* Changes::add(const v3_param_id* /*id*/, std::int32_t* index) {
    answer(index, 0);
    return &dropped_;
}

void Changes::set(v3_param_id id, double value) {
    std::erase_if(all, [&](Change& change) { return change.get_id() == id; });
    all.emplace_back(id, value);
}

v3_result Events::get(std::int32_t index, v3_event* event) {
    return index >= 0 && index < get_count() ? answer(event, all[static_cast<std::size_t>(index)])
                                             : V3_INVALID_ARG;
}

v3_result Events::add(const v3_event* event) {
    if (all.size() == all.capacity()) {
        return V3_NOMEM;
    }
    all.push_back(*event);
    return V3_OK;
}

std::string to_utf8(const v3_str_128& text) {
    std::string bytes;
    const auto unit = [&](std::size_t index) {
        return index < std::size(text) ? static_cast<std::uint16_t>(text[index]) : 0U;
    };
    for (std::size_t index = 0; unit(index) != 0; ++index) {
        std::uint32_t code = unit(index);
        if (code >> 10U == 0x36 && unit(index + 1) >> 10U == 0x37) {
            code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(++index) & 0x3FFU);
        }
        const auto more = static_cast<unsigned>(std::ranges::count_if(
            std::array{0x80U, 0x800U, 0x10000U}, [&](unsigned least) { return code >= least; }));
        bytes += static_cast<char>((more == 0 ? 0 : 0xFF80U >> more) | (code >> (6 * more)));
        for (unsigned left = more; left-- > 0;) {
            bytes += static_cast<char>(0x80U | ((code >> (6 * left)) & 0x3FU));
        }
    }
    return bytes;
}

} // namespace tapline::vst3

#endif
