#pragma once

#include "hosts/vst3/vst3_interfaces.hpp"

#include <mutex>
#include <utility>
#include <vector>

namespace tapline::vst3 {

// NOLINTBEGIN(*-virtual-class-destructor)
TAPLINE_BEGIN_VST3_OBJECTS

/// Takes what a plugin's controller tells its host, from any thread, and keeps it until the host asks.
class Handler final : public Object {
public:
    /// The requests that a host answers by deactivating the plugin and activating it again.
    static constexpr std::uint32_t restarts = V3_RESTART_RELOAD_COMPONENT | V3_RESTART_IO_CHANGED |
                                              V3_RESTART_LATENCY_CHANGED |
                                              V3_RESTART_PREFETCHABLE_SUPPORT_CHANGED;
    static constexpr std::uint32_t midi_changes =
        V3_RESTART_MIDI_CC_ASSIGNMENT_CHANGED | V3_RESTART_NOTE_EXPRESSION_CHANGED;

    /// A request for a restart counts only from a thread that has one of these, which means from within a
    /// call of the host's. The moment of any other depends on a race.
    class Listening {
    public:
        explicit Listening(const Handler& handler) noexcept;
        Listening(const Listening&) = delete;
        Listening& operator=(const Listening&) = delete;
        ~Listening();

    private:
        const Handler* outer_;
    };

    Handler() : Object(v3_component_handler_iid) { pair_with(extension_); }

    virtual v3_result begin_edit(v3_param_id /*id*/) { return V3_OK; }
    virtual v3_result perform_edit(v3_param_id id, double normalised);
    virtual v3_result end_edit(v3_param_id /*id*/) { return V3_OK; }
    virtual v3_result restart_component(std::uint32_t requests);

    /// Returns and forgets those of these requests that were made.
    std::uint32_t take_requests(std::uint32_t wanted) noexcept {
        return requests_.fetch_and(~wanted) & wanted;
    }
    bool has_edits() const noexcept { return has_edits_; }
    /// Returns and forgets the normalised values that the controller wants its processor to have.
    std::vector<std::pair<v3_param_id, double>> take_edits();

private:
    /// `IComponentHandler2`. There is no project to mark as changed, no editor and no undo.
    class Extension final : public Object {
    public:
        Extension() : Object(v3_component_handler2_iid) {}

        virtual v3_result set_dirty(v3_bool /*is_dirty*/) { return V3_OK; }
        virtual v3_result request_open_editor(const char* /*name*/) { return V3_FALSE; }
        virtual v3_result start_group_edit() { return V3_OK; }
        virtual v3_result finish_group_edit() { return V3_OK; }
    };

    Extension extension_;
    std::atomic<std::uint32_t> requests_ = 0;
    std::atomic<bool> has_edits_ = false;
    std::mutex mutex_;
    std::vector<std::pair<v3_param_id, double>> edits_;
};

TAPLINE_END_VST3_OBJECTS
// NOLINTEND(*-virtual-class-destructor)

} // namespace tapline::vst3
