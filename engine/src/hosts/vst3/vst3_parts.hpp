#pragma once

#include "hosts/vst3/vst3_handler.hpp"
#include "platform/unsafe_calls.hpp"

#include <optional>

namespace tapline::vst3 {

/// One of the plugins that a module's factory makes.
struct PluginClass {
    Held<Factory> factory;
    ClassId id{};
    /// The SDK that it was built with, such as "VST 3.7.2", or empty.
    std::string sdk;
};

/// The framework that wraps a plugin. It matters where VST3 leaves something open, such as whether a
/// controller or a note of the same frame comes first.
enum class Wrapper : std::uint8_t { unknown, dpf, juce };

/// The objects that make up one instance of a plugin, initialised and connected for as long as this lives.
class Parts {
public:
    /// Stands around calls that belong on a host's main thread. They are no real-time offence, and do not
    /// overlap others of their kind.
    class MainThread {
    public:
        explicit MainThread(const Parts& parts);
        MainThread(const MainThread&) = delete;
        MainThread& operator=(const MainThread&) = delete;
        ~MainThread();

    private:
        OffRealtime off_realtime_;
        const Parts& parts_;
    };

    /// Throws `load_failed`.
    explicit Parts(const PluginClass& plugin);
    Parts(const Parts&) = delete;
    Parts& operator=(const Parts&) = delete;
    ~Parts();

    std::vector<v3_bus_info> buses(std::int32_t medium, std::int32_t direction) const;
    /// Returns the component's state, or nothing if it fails.
    std::optional<std::string> state() const;
    /// These two return whether the plugin has taken the state. The controller is shown the component's too.
    bool set_state(const std::string& state) const;
    bool set_controller_state(const std::string& state) const;
    /// Returns once no `MainThread` is in use. A loop that takes one in every turn would else starve a block
    /// that waits for it.
    void give_way() const;
    /// Gives the plugin its own state, while another thread may be in `process`.
    void exercise_state() const;

    Handler handler;
    Held<Component> component;
    Held<Processor> processor;
    /// A plugin may have none.
    Held<Controller> controller;
    Wrapper wrapper = Wrapper::unknown;

private:
    void add_separate_controller(const Held<Factory>& factory);
    void show_controller(const std::string& state) const;

    bool has_separate_controller_ = false;
    std::array<Held<v3_connection_point>, 2> points_;
    mutable std::recursive_mutex main_thread_;
    /// How many objects of `MainThread` hold that mutex or wait for it.
    mutable std::atomic<int> main_thread_users_ = 0;
};

} // namespace tapline::vst3
