#pragma once

#include <travesty/audio_processor.h>
#include <travesty/bstream.h>
#include <travesty/component.h>
#include <travesty/edit_controller.h>
#include <travesty/factory.h>
#include <travesty/host.h>

#include <array>
#include <atomic>
#include <map>
#include <memory>
#include <string>
#include <variant>
#include <vector>

/// The objects that a VST3 host hands to a plugin. On Linux such an object is laid out as a C++ one whose
/// virtual functions come in the interface's order, with no destructor among them.
namespace tapline::vst3 {

// NOLINTBEGIN(*-virtual-class-destructor)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wnon-virtual-dtor"

/// VST3's base interface. The count of references deletes an object only if it is `made_for_plugin`; the host
/// owns the others.
template <typename Self, const v3_tuid& Id>
class Object {
public:
    virtual v3_result query_interface(const std::uint8_t* id, void** found) {
        const bool known = v3_tuid_match(id, Id) || v3_tuid_match(id, v3_funknown_iid);
        *found = known ? (ref(), this) : nullptr;
        return known ? V3_OK : V3_NO_INTERFACE;
    }
    virtual std::uint32_t ref() { return ++std::atomic_ref{references_}; }
    virtual std::uint32_t unref() {
        const std::uint32_t left = --std::atomic_ref{references_};
        if (left == 0 && made_for_plugin) {
            delete static_cast<Self*>(this);
        }
        return left;
    }

    template <typename Interface>
    Interface** as() {
        return reinterpret_cast<Interface**>(this);
    }

    bool made_for_plugin = false;

private:
    friend Self;
    Object() = default;

    std::uint32_t references_ = 1;
};

class Stream final : public Object<Stream, v3_bstream_iid> {
public:
    explicit Stream(std::string content = {}) : bytes(std::move(content)) {}

    virtual v3_result read(void* data, std::int32_t size, std::int32_t* done);
    virtual v3_result write(void* data, std::int32_t size, std::int32_t* done);
    virtual v3_result seek(std::int64_t offset, std::int32_t from, std::int64_t* reached);
    virtual v3_result tell(std::int64_t* position) { return seek(0, V3_SEEK_CUR, position); }

    std::string bytes;

private:
    std::size_t position_ = 0;
};

class Attributes final : public Object<Attributes, v3_attribute_list_iid> {
public:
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

class Message final : public Object<Message, v3_message_iid> {
public:
    virtual const char* get_id() { return id_.c_str(); }
    virtual void set_id(const char* id) { id_ = id == nullptr ? "" : id; }
    virtual Attributes* get_attributes() { return &attributes_; }

private:
    std::string id_;
    Attributes attributes_;
};

class Application final : public Object<Application, v3_host_application_iid> {
public:
    virtual v3_result get_name(char16_t* name);
    virtual v3_result create_instance(const std::uint8_t* kind, const std::uint8_t* id, void** made);
};

/// One parameter's new value, at the block's first frame. Points that a plugin adds are dropped.
class Change final : public Object<Change, v3_param_value_queue_iid> {
public:
    Change(v3_param_id id, double value) : id_(id), value_(value) {}

    virtual v3_param_id get_id() { return id_; }
    virtual std::int32_t get_point_count() { return 1; }
    virtual v3_result get_point(std::int32_t index, std::int32_t* frame, double* value);
    virtual v3_result add_point(std::int32_t /*frame*/, double /*value*/, std::int32_t* index);

private:
    v3_param_id id_;
    double value_;
};

class Changes final : public Object<Changes, v3_param_changes_iid> {
public:
    virtual std::int32_t get_count() { return static_cast<std::int32_t>(all.size()); }
    virtual Change* get(std::int32_t index) {
        return index >= 0 && index < get_count() ? &all[static_cast<std::size_t>(index)] : nullptr;
    }
    virtual Change* add(const v3_param_id* /*id*/, std::int32_t* index);

    /// Adds a change, which replaces any earlier one of that parameter.
    void set(v3_param_id id, double value);

    std::vector<Change> all;

private:
    Change dropped_{0, 0};
};

/// A list of events. It never grows past what `all` has reserved, so adding one does not allocate.
class Events final : public Object<Events, v3_event_list_iid> {
public:
    virtual std::int32_t get_count() { return static_cast<std::int32_t>(all.size()); }
    virtual v3_result get(std::int32_t index, v3_event* event);
    virtual v3_result add(const v3_event* event);

    std::vector<v3_event> all;
};

#pragma GCC diagnostic pop
// NOLINTEND(*-virtual-class-destructor)

/// Holds one reference to an interface of the plugin's.
template <typename Interface>
class Held {
public:
    Held() = default;
    explicit Held(void* object) : object_(static_cast<Interface**>(object)) {}

    template <typename Other>
    Held<Other> query(const v3_tuid id) const {
        Other** found = nullptr;
        return Held<Other>(object_ && v3_cpp_obj_query_interface(get(), id, &found) == V3_OK
                               ? static_cast<void*>(found)
                               : nullptr);
    }

    explicit operator bool() const { return object_ != nullptr; }
    Interface** get() const { return object_.get(); }

    template <typename Function, typename... Arguments>
    auto call(Function Interface::* function, Arguments... arguments) const {
        return (v3_cpp_obj(get())->*function)(static_cast<void*>(get()), arguments...);
    }

private:
    struct Release {
        void operator()(Interface** object) const { v3_cpp_obj_unref(object); }
    };

    std::unique_ptr<Interface*, Release> object_;
};

std::string to_utf8(const v3_str_128& text);

} // namespace tapline::vst3
