#pragma once

#include <lilv/lilv.h>
#include <lv2/worker/worker.h>

#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace tapline {

/// Does a plugin's background work at once, and holds the answers until its `run` has returned.
class Lv2Worker {
public:
    Lv2Worker() = default;
    Lv2Worker(const Lv2Worker&) = delete;
    Lv2Worker& operator=(const Lv2Worker&) = delete;
    ~Lv2Worker() = default;

    /// Starts to work for an instance. Work that it has scheduled while it was made waits until `answer`.
    void serve(const LilvInstance& instance);
    /// Delivers the waiting answers. Any new answers that this causes wait for the next call.
    void answer() noexcept;
    void end_run() noexcept;
    /// Whether `answer` has anything to do.
    bool is_busy() const noexcept { return interface_ != nullptr && any_waiting_; }
    /// Whether any work was scheduled since the last call.
    bool take_activity() noexcept { return was_scheduled_.exchange(false); }

    /// Makes state calls while another thread renders. Work that they schedule waits until `answer`, because
    /// a plugin's `work` must never run twice at once. They are kept apart from `answer` too, where a plugin
    /// frees what a save reads sooner than it could in a live host.
    void beside_run(const std::function<void()>& state_calls);

    LV2_Worker_Schedule schedule{this, schedule_work};

private:
    static LV2_Worker_Status schedule_work(void* handle, std::uint32_t size, const void* data);
    static LV2_Worker_Status respond(void* handle, std::uint32_t size, const void* data);
    void put(std::vector<std::string>& queue, std::uint32_t size, const void* data);
    std::vector<std::string> take(std::vector<std::string>& queue);

    LV2_Handle handle_ = nullptr;
    const LV2_Worker_Interface* interface_ = nullptr;
    std::atomic<bool> was_scheduled_ = false;

    std::atomic<std::thread::id> bystander_;
    std::mutex turn_;
    /// A mutex is not fair, so the other thread stands back while this is set.
    std::atomic<bool> wants_turn_ = false;

    std::atomic<bool> any_waiting_ = false;
    std::mutex mutex_;
    std::vector<std::string> requests_;
    std::vector<std::string> answers_;
};

} // namespace tapline
