#pragma once

#include "hosts/vst3/vst3_interfaces.hpp"

#include <map>
#include <string>
#include <variant>

/// The objects that a host lends a plugin outside `process`: streams, messages and the host itself.
namespace tapline::vst3 {

// NOLINTBEGIN(*-virtual-class-destructor)
TAPLINE_BEGIN_VST3_OBJECTS

class Stream final : public Object {
public:
    explicit Stream(std::string content = {}) : Object(v3_bstream_iid), bytes(std::move(content)) {}

    virtual v3_result read(void* data, std::int32_t size, std::int32_t* done);
    virtual v3_result write(void* data, std::int32_t size, std::int32_t* done);
    virtual v3_result seek(std::int64_t offset, std::int32_t from, std::int64_t* reached);
    virtual v3_result tell(std::int64_t* position) { return seek(0, V3_SEEK_CUR, position); }

    std::string bytes;

private:
    std::size_t position_ = 0;
};

class Attributes : public Object {
public:
    Attributes() : Object(v3_attribute_list_iid) {}

    virtual v3_result set_int(const char* id, std::int64_t value) { return put(id, value); }
    virtual v3_result get_int(const char* id, std::int64_t* value) { return get(id, *value); }
    virtual v3_result set_float(const char* id, double value) { return put(id, value); }
    virtual v3_result get_float(const char* id, double* value) { return get(id, *value); }
    virtual v3_result set_string(const char* id, const char16_t* text) {
        return put(id, std::u16string{text});
    }
    virtual v3_result get_string(const char* id, char16_t* text, std::uint32_t bytes);
    virtual v3_result set_binary(const char* id, const char* data, std::uint32_t size) {
        return put(id, std::string(data, size));
    }
    virtual v3_result get_binary(const char* id, const void** data, std::uint32_t* size);

private:
    using Attribute = std::variant<std::int64_t, double, std::u16string, std::string>;

    v3_result put(const char* id, Attribute value) {
        values_.insert_or_assign(id, std::move(value));
        return V3_OK;
    }

    template <typename Type>
    const Type* find(const char* id) const {
        const auto found = values_.find(id);
        return found == values_.end() ? nullptr : std::get_if<Type>(&found->second);
    }

    template <typename Type>
    v3_result get(const char* id, Type& value) const {
        const Type* found = find<Type>(id);
        value = found == nullptr ? value : *found;
        return found == nullptr ? V3_FALSE : V3_OK;
    }

    std::map<std::string, Attribute> values_;
};

class Message : public Object {
public:
    Message() : Object(v3_message_iid) {}

    virtual const char* get_id() { return id_.c_str(); }
    virtual void set_id(const char* id) { id_ = id == nullptr ? "" : id; }
    virtual Attributes* get_attributes() { return &attributes_; }

private:
    std::string id_;
    Attributes attributes_;
};

class Application final : public Object {
public:
    /// The one object for all plugins. It never ends, since a factory may hold it for as long as its code is
    /// loaded.
    static v3_funknown** context();

    virtual v3_result get_name(char16_t* name);
    virtual v3_result create_instance(const std::uint8_t* kind, const std::uint8_t* id, void** made);

private:
    /// `IPlugInterfaceSupport`, which tells a plugin which of its interfaces the host makes use of.
    class Support final : public Object {
    public:
        Support() : Object(interface_support_iid) {}

        virtual v3_result is_supported(const std::uint8_t* id);
    };

    Application() : Object(v3_host_application_iid) { pair_with(support_); }

    Support support_;
};

TAPLINE_END_VST3_OBJECTS
// NOLINTEND(*-virtual-class-destructor)

} // namespace tapline::vst3
