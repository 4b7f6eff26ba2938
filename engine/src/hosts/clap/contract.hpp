#pragma once

#include "hosts/clap/api.hpp"
#include "hosts/plugin_messages.hpp"

#include <set>
#include <span>

namespace tapline::clap {

/// Tells the log of each of CLAP's rules that a plugin is seen to break, once. The host carries on.
class Contract {
public:
    explicit Contract(PluginMessages& log) : log_(log) {}

    /// [any thread] `deed` is a literal that follows "it", and `subject` names the first case.
    void violation(std::string_view deed, std::string_view subject = {}) noexcept {
        report(Severity::violation, deed, subject);
    }
    /// For what CLAP only advises against.
    void dubious(std::string_view deed, std::string_view subject = {}) noexcept {
        report(Severity::dubious, deed, subject);
    }

    // [setup]

    void check(const clap_plugin_descriptor_t& listed, const clap_plugin_descriptor_t& own);
    void check(std::span<const clap_param_info_t> parameters);
    /// These two take the ports of one side.
    void check(std::span<const clap_audio_port_info_t> ports);
    void check(std::span<const clap_note_port_info_t> ports);

    // [render]

    void check_sent(const clap_event_header_t& event, std::uint32_t frames) noexcept;
    /// Follows each call of `process`.
    void check_block(const clap_process_t& block, clap_process_status status, bool has_tail) noexcept;

private:
    void report(Severity severity, std::string_view deed, std::string_view subject) noexcept;
    void check_ids(const auto& items, std::string_view deed);

    PluginMessages& log_;
    std::mutex mutex_;
    std::set<std::string_view> reported_;
    std::uint32_t last_sent_ = 0;
    bool is_asleep_ = false;
};

/// Returns a number that changes if any input sample or constant mask of the block does.
std::size_t fingerprint_of_inputs(const clap_process_t& block) noexcept;

} // namespace tapline::clap
