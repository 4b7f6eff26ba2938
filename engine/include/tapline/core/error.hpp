#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tapline {

/// What the render path returns. It never throws.
enum class RenderStatus : std::uint8_t {
    success,
    /// The input callback gave too few frames. Nothing was rendered and no input is lost: call again.
    insufficient_input,
    /// Another thread is using the engine, or the call came from one of its callbacks. Call again.
    cannot_do_in_context,
    error,
};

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

std::string_view to_string(RenderStatus status);
std::string_view to_string(ErrorCode code);

/// What set-up calls throw. The message says what is wrong and how to put it right.
class Error : public std::runtime_error {
public:
    Error(ErrorCode code, const std::string& message, std::string field = {})
        : std::runtime_error(message), code_(code), field_(std::move(field)) {}

    ErrorCode code() const { return code_; }
    /// The setting at fault, or empty.
    const std::string& field() const { return field_; }
    /// The node at fault, or empty; and the first frame of its render call, if it was rendering.
    const std::string& node() const { return node_; }
    std::optional<std::int64_t> frame() const { return frame_; }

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
