#pragma once

#include <travesty/audio_processor.h>
#include <travesty/bstream.h>
#include <travesty/component.h>
#include <travesty/edit_controller.h>
#include <travesty/factory.h>
#include <travesty/host.h>
#include <travesty/unit.h>

#include <array>
#include <atomic>
#include <memory>
#include <string>

/// An interface has no destructor among its virtual functions, so the classes that implement one stand
/// between these two.
#define TAPLINE_BEGIN_VST3_OBJECTS                                                                           \
    _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wnon-virtual-dtor\"")
#define TAPLINE_END_VST3_OBJECTS _Pragma("GCC diagnostic pop")

namespace tapline::vst3 {

using Component = v3_component;
using Processor = v3_audio_processor;
using Controller = v3_edit_controller;
using Factory = v3_plugin_factory;
using ClassId = std::array<std::uint8_t, sizeof(v3_tuid)>;

/// Stands for no parameter, and for no note expression.
inline constexpr std::uint32_t no_id = UINT32_MAX;

/// VST3 numbers the other MIDI messages after the 128 controllers. A plugin can map only the first two.
inline constexpr std::uint8_t pressure_controller = 128;
inline constexpr std::uint8_t bend_controller = 129;
inline constexpr std::uint8_t program_controller = 130;
inline constexpr std::uint8_t key_pressure_controller = 131;
inline constexpr std::uint8_t quarter_frame_controller = 132;

/// A plugin may pass null for a result that it does not want.
template <typename Type>
v3_result answer(Type* place, auto value) {
    if (place != nullptr) {
        *place = static_cast<Type>(value);
    }
    return V3_OK;
}

// NOLINTBEGIN(*-virtual-class-destructor)
TAPLINE_BEGIN_VST3_OBJECTS

/// The base of the objects that a host hands to a plugin. On Linux such an object is laid out as a C++ one
/// whose virtual functions come in the interface's order. The host owns it, whatever its count of references.
class Object {
public:
    virtual v3_result query_interface(const std::uint8_t* id, void** found) {
        Object* known = v3_tuid_match(id, id_) || v3_tuid_match(id, v3_funknown_iid) ? this : nullptr;
        if (twin_ != nullptr && v3_tuid_match(id, twin_->id_)) {
            known = twin_;
        }
        *found = known;
        return known == nullptr ? V3_NO_INTERFACE : (known->ref(), V3_OK);
    }
    virtual std::uint32_t ref() { return ++std::atomic_ref{references_}; }
    virtual std::uint32_t unref() { return --std::atomic_ref{references_}; }

    template <typename Interface>
    Interface** as() {
        return reinterpret_cast<Interface**>(this);
    }

protected:
    explicit Object(const std::uint8_t* id) : id_(id) {}

    /// Makes the two objects one for a plugin, which can then ask either for the other's interface.
    void pair_with(Object& twin) {
        twin_ = &twin;
        twin.twin_ = this;
    }

private:
    const std::uint8_t* id_;
    Object* twin_ = nullptr;
    std::uint32_t references_ = 1;
};

TAPLINE_END_VST3_OBJECTS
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

// The interfaces below are missing from the travesty headers.

inline constexpr v3_tuid interface_support_iid = V3_ID(0x4FB58B9E, 0x9EAA4E0F, 0xAB361C1C, 0xCCB56FEA);
inline constexpr v3_tuid note_expression_iid = V3_ID(0xB7F8F859, 0x41234872, 0x91169581, 0x4F3721A3);
inline constexpr v3_tuid physical_mapping_iid = V3_ID(0xB03078FF, 0x94D24AC8, 0x90CCD303, 0xD4133324);

/// `INoteExpressionPhysicalUIMapping`, which tells the note expression for each movement of a finger on a
/// key.
struct PhysicalMapping {
    enum Movement : std::uint8_t { sideways, forwards, pressure, movements };

    struct Entry {
        std::uint32_t movement;
        std::uint32_t expression;
    };
    struct List {
        std::uint32_t count;
        Entry* entries;
    };

    v3_result (*get_mapping)(void* self, std::int32_t bus, std::int16_t channel, List* list);
};

} // namespace tapline::vst3
