#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_handler.hpp"

#include "platform/unsafe_calls.hpp"

namespace tapline::vst3 {
namespace {

// NOLINTNEXTLINE(*-non-const-global-variables): a plugin's call tells nothing of its thread.
thread_local constinit const Handler* listening_handler = nullptr;

} // namespace

Handler::Listening::Listening(const Handler& handler) noexcept
    : outer_(std::exchange(listening_handler, &handler)) {}

Handler::Listening::~Listening() {
    listening_handler = outer_;
}

v3_result Handler::perform_edit(v3_param_id id, double normalised) {
    const OffRealtime hosts_work;
    const std::scoped_lock lock(mutex_);
    edits_.emplace_back(id, normalised);
    has_edits_ = true;
    return V3_OK;
}

v3_result Handler::restart_component(std::uint32_t requests) {
    requests_ |= listening_handler == this ? requests : requests & ~restarts;
    return V3_OK;
}

std::vector<std::pair<v3_param_id, double>> Handler::take_edits() {
    const std::scoped_lock lock(mutex_);
    has_edits_ = false;
    return std::exchange(edits_, {});
}

} // namespace tapline::vst3

#endif
