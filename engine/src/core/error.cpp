#include <tapline/core/error.hpp>

namespace tapline {

std::string_view to_string(RenderStatus status) {
    switch (status) {
    case RenderStatus::success: return "success";
    case RenderStatus::insufficient_input: return "insufficient_input";
    case RenderStatus::cannot_do_in_context: return "cannot_do_in_context";
    case RenderStatus::error: return "error";
    }
    return "unknown";
}

std::string_view to_string(ErrorCode code) {
    switch (code) {
    case ErrorCode::invalid_format: return "invalid_format";
    case ErrorCode::invalid_value: return "invalid_value";
    case ErrorCode::unknown_type: return "unknown_type";
    case ErrorCode::unknown_field: return "unknown_field";
    case ErrorCode::missing_field: return "missing_field";
    case ErrorCode::unknown_parameter: return "unknown_parameter";
    case ErrorCode::unknown_preset: return "unknown_preset";
    case ErrorCode::not_rampable: return "not_rampable";
    case ErrorCode::invalid_midi: return "invalid_midi";
    case ErrorCode::unsupported: return "unsupported";
    case ErrorCode::not_preflighted: return "not_preflighted";
    case ErrorCode::event_queue_full: return "event_queue_full";
    case ErrorCode::not_allocated: return "not_allocated";
    case ErrorCode::already_allocated: return "already_allocated";
    case ErrorCode::not_in_manual_mode: return "not_in_manual_mode";
    case ErrorCode::engine_running: return "engine_running";
    case ErrorCode::engine_not_running: return "engine_not_running";
    case ErrorCode::called_from_callback: return "called_from_callback";
    case ErrorCode::too_many_frames: return "too_many_frames";
    case ErrorCode::buffer_mismatch: return "buffer_mismatch";
    case ErrorCode::duplicate_name: return "duplicate_name";
    case ErrorCode::not_attached: return "not_attached";
    case ErrorCode::engine_owned: return "engine_owned";
    case ErrorCode::no_such_bus: return "no_such_bus";
    case ErrorCode::already_connected: return "already_connected";
    case ErrorCode::not_connected: return "not_connected";
    case ErrorCode::cycle: return "cycle";
    case ErrorCode::rate_mismatch: return "rate_mismatch";
    case ErrorCode::tap_exists: return "tap_exists";
    case ErrorCode::tap_format: return "tap_format";
    case ErrorCode::callback_failed: return "callback_failed";
    case ErrorCode::unit_failed: return "unit_failed";
    case ErrorCode::file_unreadable: return "file_unreadable";
    case ErrorCode::file_unwritable: return "file_unwritable";
    case ErrorCode::codec_unavailable: return "codec_unavailable";
    case ErrorCode::load_failed: return "load_failed";
    case ErrorCode::unit_crashed: return "unit_crashed";
    case ErrorCode::device_failed: return "device_failed";
    case ErrorCode::simd_unavailable: return "simd_unavailable";
    }
    return "unknown";
}

} // namespace tapline
