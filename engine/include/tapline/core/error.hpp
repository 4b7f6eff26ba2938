#pragma once

/// \file
/// A call that sets something up throws `Error`. A call that renders never throws, and returns a
/// `RenderStatus`.

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tapline {

/// The result of a render call.
enum class RenderStatus : std::uint8_t {
    success,
    /// The input callback gave too few frames. Nothing was rendered and no input is lost: call again.
    insufficient_input,
    /// Another thread is using the engine, or the call came from one of its callbacks. Call again.
    cannot_do_in_context,
    /// The renderer keeps the reason, as in `Engine::last_render_error`.
    error,
};

/// The kind of an `Error`, for code that must tell one from another.
enum class ErrorCode : std::uint8_t {
    invalid_format,
    invalid_value,
    unknown_type,
    unknown_field,
    missing_field,
    unknown_parameter,
    unknown_preset,
    not_rampable,
    invalid_midi,
    unsupported,
    not_preflighted,
    event_queue_full,
    not_allocated,
    already_allocated,
    not_in_manual_mode,
    engine_running,
    engine_not_running,
    called_from_callback,
    too_many_frames,
    buffer_mismatch,
    duplicate_name,
    not_attached,
    engine_owned,
    no_such_bus,
    already_connected,
    not_connected,
    cycle,
    rate_mismatch,
    tap_exists,
    tap_format,
    callback_failed,
    unit_failed,
    file_unreadable,
    file_unwritable,
    simd_unavailable,
    device_failed,
    codec_unavailable,
    /// A module, a plugin or a program is there, but cannot be loaded.
    load_failed,
    /// A unit's process ended, hung or flooded its output.
    unit_crashed,
};

/// The enumerator's name, as text that lasts for ever. Any thread may call it.
std::string_view to_string(RenderStatus status);
/// The enumerator's name, as text that lasts for ever. Any thread may call it.
std::string_view to_string(ErrorCode code);

/// What set-up calls throw. `what()` says what is wrong and how to put it right. An error never changes, so
/// any thread may read it.
class Error : public std::runtime_error {
public:
    /// `field` names the setting at fault, so that a scenario's error can point at its line.
    Error(ErrorCode code, const std::string& message, std::string field = {})
        : std::runtime_error(message), code_(code), field_(std::move(field)) {}

    /// The kind of error.
    ErrorCode code() const { return code_; }
    /// The name of the setting at fault, or empty.
    const std::string& field() const { return field_; }
    /// The name of the node at fault, or empty.
    const std::string& node() const { return node_; }
    /// The first frame of the node's render call, if it failed while rendering.
    std::optional<std::int64_t> frame() const { return frame_; }

    /// Returns a copy that names the node at fault, with the same message.
    Error in_node(std::string node, std::optional<std::int64_t> frame = {}) const {
        Error placed = *this;
        placed.node_ = std::move(node);
        placed.frame_ = frame;
        return placed;
    }

private:
    ErrorCode code_;
    std::string field_;
    std::string node_;
    std::optional<std::int64_t> frame_;
};

} // namespace tapline
