#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_worker.hpp"

#include "platform/unsafe_calls.hpp"

#include <utility>

namespace tapline {

void Lv2Worker::serve(const LilvInstance& instance) {
    handle_ = instance.lv2_handle;
    interface_ = static_cast<const LV2_Worker_Interface*>(
        lilv_instance_get_extension_data(&instance, LV2_WORKER__interface));
}

void Lv2Worker::answer() noexcept {
    if (!is_busy()) {
        return;
    }
    std::vector<std::string> answers;
    std::unique_lock turn(turn_, std::defer_lock);
    {
        const OffRealtime workers;
        wants_turn_ = true;
        turn.lock();
        wants_turn_ = false;
        any_waiting_ = false;
        for (const std::string& bytes : take(requests_)) {
            interface_->work(handle_, respond, this, static_cast<std::uint32_t>(bytes.size()), bytes.data());
        }
        answers = take(answers_);
    }
    for (const std::string& bytes : answers) {
        if (interface_->work_response != nullptr) {
            interface_->work_response(handle_, static_cast<std::uint32_t>(bytes.size()), bytes.data());
        }
    }
    const OffRealtime ours;
    answers = std::vector<std::string>{};
    turn.unlock();
}

void Lv2Worker::beside_run(const std::function<void()>& state_calls) {
    if (wants_turn_) {
        std::this_thread::yield();
        return;
    }
    const std::scoped_lock turn(turn_);
    bystander_ = std::this_thread::get_id();
    state_calls();
    bystander_ = std::thread::id{};
}

void Lv2Worker::end_run() noexcept {
    answer();
    if (interface_ != nullptr && interface_->end_run != nullptr) {
        interface_->end_run(handle_);
    }
}

LV2_Worker_Status Lv2Worker::schedule_work(void* handle, std::uint32_t size, const void* data) {
    const OffRealtime workers;
    Lv2Worker& self = *static_cast<Lv2Worker*>(handle);
    self.was_scheduled_ = true;
    if (self.handle_ == nullptr || self.bystander_ == std::this_thread::get_id()) {
        self.put(self.requests_, size, data);
        return LV2_WORKER_SUCCESS;
    }
    return self.interface_ == nullptr ? LV2_WORKER_ERR_UNKNOWN
                                      : self.interface_->work(self.handle_, respond, handle, size, data);
}

LV2_Worker_Status Lv2Worker::respond(void* handle, std::uint32_t size, const void* data) {
    Lv2Worker& self = *static_cast<Lv2Worker*>(handle);
    self.put(self.answers_, size, data);
    return LV2_WORKER_SUCCESS;
}

void Lv2Worker::put(std::vector<std::string>& queue, std::uint32_t size, const void* data) {
    const std::scoped_lock lock(mutex_);
    queue.emplace_back(std::string_view{static_cast<const char*>(data), size});
    any_waiting_ = true;
}

std::vector<std::string> Lv2Worker::take(std::vector<std::string>& queue) {
    const std::scoped_lock lock(mutex_);
    return std::exchange(queue, {});
}

} // namespace tapline

#endif
