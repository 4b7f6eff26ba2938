#pragma once

#include "hosts/clap/contract.hpp"
#include "hosts/clap/timers.hpp"

#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace tapline::clap {

enum class Thread : std::uint8_t { other, main, audio };

/// Makes the calling thread a plugin's main or audio thread for a scope. A thread that the plugin starts
/// itself is never in such a scope, and so is neither.
class ThreadRole {
public:
    explicit ThreadRole(Thread role) noexcept : outer_(std::exchange(current(), role)) {}
    ThreadRole(const ThreadRole&) = delete;
    ThreadRole& operator=(const ThreadRole&) = delete;
    ~ThreadRole() { current() = outer_; }

    static bool is(Thread role) noexcept { return current() == role; }

private:
    static Thread& current() noexcept {
        thread_local constinit Thread role = Thread::other;
        return role;
    }

    Thread outer_;
};

/// An initialised plugin with the host that it calls. Every call into the plugin goes through here and names
/// its thread.
class Instance {
public:
    /// Throws `load_failed`. `log` must outlive this object.
    Instance(const clap_plugin_factory_t& factory, const clap_plugin_descriptor_t& listed,
             PluginMessages& log);

    const clap_plugin_t* operator->() const noexcept { return plugin_.get(); }

    /// Calls one of the plugin's functions, with the plugin as its first argument.
    template <typename Function, typename... Arguments>
    auto call(Thread thread, Function function, Arguments... arguments) const {
        const ThreadRole role(thread);
        return function(plugin_.get(), arguments...);
    }

    /// Returns whether the plugin agrees.
    bool activate(SampleRate rate, FrameCount max_frames);
    /// Does nothing if the plugin is not active.
    void deactivate() noexcept;
    bool is_active() const noexcept { return is_active_; }
    clap_process_status process(const clap_process_t& block) noexcept;

    /// Returns null if the plugin lacks the extension.
    template <typename Extension>
    const Extension* extension(const char* name = Extension::id) const {
        const void* found = call(Thread::main, plugin_->get_extension, name);
        if constexpr (requires { Extension::draft_id; }) {
            found =
                found != nullptr ? found : call(Thread::main, plugin_->get_extension, Extension::draft_id);
        }
        return static_cast<const Extension*>(found);
    }

    /// Asks an extension for the ports of one side. The plugin must not be active.
    template <typename Port, typename Extension>
    std::vector<Port> ports(const Extension* list, bool is_input) {
        std::vector<Port> all(list == nullptr ? 0 : call(Thread::main, list->count, is_input));
        for (std::uint32_t index = 0; list != nullptr && index < all.size(); ++index) {
            if (!call(Thread::main, list->get, index, is_input, &all[index])) {
                contract.violation("does not describe a port that it counts");
            }
        }
        contract.check(all);
        return all;
    }

    /// What the plugin has asked for, from any thread. It is done between blocks, never inside the request.
    struct Requests {
        std::atomic<bool> restart = false;
        std::atomic<bool> callback = false;
        std::atomic<bool> flush = false;
        std::atomic<bool> parameter_scan = false;
        std::atomic<bool> value_scan = false;
    };

    /// The id under which its factory lists it.
    std::string id;
    /// What the plugin has said of a preset that it could not load.
    std::optional<std::string> preset_error;
    Requests requests;
    Timers timers;
    PluginMessages& messages;
    Contract contract{messages};

private:
    static Instance& of(const clap_host_t* host) { return *static_cast<Instance*>(host->host_data); }
    static const void* host_extension(const clap_host_t* caller, const char* wanted);
    static bool run_tasks(const clap_host_t* host, std::uint32_t count);
    static void rescan_parameters(const clap_host_t* host, clap_param_rescan_flags flags);
    /// Holds a call from the plugin to the main thread, and returns whether it is there.
    bool expect_main(std::string_view function) noexcept;
    /// As `expect_main`, for a rescan that may only come while the plugin is not active.
    void expect_rescan(std::string_view function, bool is_structural) noexcept;
    static void destroy(const clap_plugin_t* plugin);

    clap_host_t host_;
    const PluginThreadPool* pool_ = nullptr;
    std::atomic<bool> is_made_ = false;
    std::atomic<bool> is_active_ = false;
    bool takes_tasks_ = false;
    /// It comes last, because a plugin may call its host while it is destroyed.
    std::unique_ptr<const clap_plugin_t, void (*)(const clap_plugin_t*)> plugin_{nullptr, destroy};
};

} // namespace tapline::clap
