#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_parts.hpp"

#include "hosts/vst3/vst3_objects.hpp"

#include <tapline/core/error.hpp>

#include <algorithm>
#include <span>
#include <thread>

namespace tapline::vst3 {
namespace {

template <typename Interface>
Held<Interface> create(const Held<Factory>& factory, const ClassId& kind, const std::uint8_t* id) {
    void* made = nullptr;
    return Held<Interface>(
        factory.call(&Factory::create_instance, kind.data(), id, &made) == V3_OK ? made : nullptr);
}

template <typename Interface>
bool initialise(const Held<Interface>& part) {
    return part && v3_cpp_obj_initialize(part.get(), Application::context()) == V3_OK;
}

} // namespace

Parts::MainThread::MainThread(const Parts& parts) : parts_(parts) {
    ++parts_.main_thread_users_;
    parts_.main_thread_.lock();
}

Parts::MainThread::~MainThread() {
    parts_.main_thread_.unlock();
    --parts_.main_thread_users_;
}

Parts::Parts(const PluginClass& plugin)
    : component(create<Component>(plugin.factory, plugin.id, v3_component_iid)) {
    processor = component.query<Processor>(v3_audio_processor_iid);
    if (!processor || !initialise(component)) {
        throw Error(ErrorCode::load_failed, "the plugin cannot be instantiated", "path");
    }
    controller = component.query<Controller>(v3_edit_controller_iid);
    if (controller) {
        controller.call(&Controller::set_component_handler, handler.as<v3_component_handler>());
    } else {
        add_separate_controller(plugin.factory);
    }
    // DPF begins its ids with its name as a little-endian number.
    if (std::ranges::equal(std::span{plugin.id}.first(4), std::string_view{" FPD"})) {
        wrapper = Wrapper::dpf;
    }
}

Parts::~Parts() {
    if (points_[0] && points_[1]) {
        points_[0].call(&v3_connection_point::disconnect, points_[1].get());
        points_[1].call(&v3_connection_point::disconnect, points_[0].get());
    }
    if (has_separate_controller_) {
        v3_cpp_obj_terminate(controller.get());
    }
    v3_cpp_obj_terminate(component.get());
}

void Parts::add_separate_controller(const Held<Factory>& factory) {
    ClassId id{};
    if (component.call(&Component::get_controller_class_id, id.data()) != V3_OK) {
        return;
    }
    controller = create<Controller>(factory, id, v3_edit_controller_iid);
    has_separate_controller_ = initialise(controller);
    if (!has_separate_controller_) {
        controller = {};
        return;
    }
    controller.call(&Controller::set_component_handler, handler.as<v3_component_handler>());
    points_ = {component.query<v3_connection_point>(v3_connection_point_iid),
               controller.query<v3_connection_point>(v3_connection_point_iid)};
    if (points_[0] && points_[1]) {
        points_[0].call(&v3_connection_point::connect, points_[1].get());
        points_[1].call(&v3_connection_point::connect, points_[0].get());
    }
    if (Stream stream; component.call(&Component::get_state, stream.as<v3_bstream>()) == V3_OK) {
        show_controller(stream.bytes);
        wrapper = stream.bytes.ends_with("JUCEPrivateData") ? Wrapper::juce : wrapper;
    }
}

std::vector<v3_bus_info> Parts::buses(std::int32_t medium, std::int32_t direction) const {
    std::vector<v3_bus_info> all;
    for (std::int32_t index = 0; index < component.call(&Component::get_bus_count, medium, direction);
         ++index) {
        component.call(&Component::get_bus_info, medium, direction, index, &all.emplace_back());
    }
    return all;
}

std::optional<std::string> Parts::state() const {
    Stream stream;
    const v3_result result = component.call(&Component::get_state, stream.as<v3_bstream>());
    return result == V3_OK || result == V3_NOT_IMPLEMENTED ? std::optional{stream.bytes} : std::nullopt;
}

bool Parts::set_state(const std::string& state) const {
    const bool is_taken = component.call(&Component::set_state, Stream(state).as<v3_bstream>()) == V3_OK;
    if (is_taken) {
        show_controller(state);
    }
    return is_taken;
}

bool Parts::set_controller_state(const std::string& state) const {
    const v3_result result =
        controller ? controller.call(&Controller::set_state, Stream(state).as<v3_bstream>()) : V3_OK;
    return result == V3_OK || result == V3_NOT_IMPLEMENTED;
}

void Parts::give_way() const {
    while (main_thread_users_ > 0) {
        std::this_thread::yield();
    }
}

void Parts::exercise_state() const {
    give_way();
    const MainThread main_thread(*this);
    if (const std::optional<std::string> own = state()) {
        set_state(*own);
    }
}

void Parts::show_controller(const std::string& state) const {
    if (controller) {
        controller.call(&Controller::set_component_state, Stream(state).as<v3_bstream>());
    }
}

} // namespace tapline::vst3

#endif
