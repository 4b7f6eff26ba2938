#pragma once

#include "graph/offline/sections.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>

namespace tapline {

/// Passes batches of cycles through sections. The calling thread and perhaps one more each take whichever
/// section is ready. The last section, which feeds the taps, stays on the calling thread.
class Pipeline {
public:
    /// Returns where the next cycle ends, or nothing after the last.
    using CycleSource = std::function<std::optional<SampleTime>()>;

    /// `clocks` are the ones that the sections were cut with. A batch has at least `batch_frames` frames,
    /// unless it is the last. `time` follows the last section.
    Pipeline(Sections sections, const Clocks& clocks, FrameCount batch_frames, const AheadOptions& options,
             std::atomic<SampleTime>& time);
    Pipeline(const Pipeline&) = delete;
    Pipeline& operator=(const Pipeline&) = delete;
    ~Pipeline();

    /// The longest batch with which these sections stay within a fixed amount of memory, or 0 if none does.
    static FrameCount longest_batch(const Sections& sections, const Clocks& clocks);

    /// Renders until there are no more cycles. Returns the failure that one
    /// thread would have met first.
    std::optional<RenderFailure> run(const CycleSource& next_cycle);
    /// Where the last section has got to.
    const Clocks& clocks() const { return sections_.entries.back().section->clocks(); }

private:
    static constexpr std::size_t batches_at_once = 6;

    /// A cycle, by the number of its batch and its index there.
    using Position = std::pair<std::size_t, std::size_t>;
    struct Progress {
        /// How many batches the section has finished.
        std::size_t done = 0;
        /// A thread is at work on it, or it has failed.
        bool is_taken = false;
        /// The next cycle for its scout.
        Position scout;
    };

    Batch& batch_at(std::size_t number) { return batches_[number % batches_at_once]; }
    /// How many batches are ready for a section, or have been through it.
    std::size_t offered_to(std::size_t section) const {
        return section == 0 ? planned_ : progress_[section - 1].done;
    }

    /// Fills the next batch. Returns false if there were no more cycles.
    bool plan_batch(const CycleSource& next_cycle, SampleTime& start);
    std::optional<std::size_t> choose_section(bool is_caller) const;
    /// Runs a section on its next batch, without the lock meanwhile.
    void run_section(std::size_t section, std::unique_lock<std::mutex>& lock);
    /// Sends ahead what it can of the first `offered` batches, from the cycle that is about to be rendered.
    void scout(std::size_t section, Position now, std::size_t offered);
    void help();

    Sections sections_;
    const Clocks& clocks_;
    FrameCount batch_frames_;
    const AheadOptions& options_;
    std::atomic<SampleTime>& time_;
    std::array<Batch, batches_at_once> batches_;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::size_t planned_ = 0;
    std::vector<Progress> progress_;
    std::exception_ptr helpers_exception_;
    /// The run then only goes on to find the earliest failure, and no check may hide that. A call that hung
    /// has used up the time.
    std::atomic<bool> has_failed_ = false;
    std::atomic<bool> is_over_ = false;
    std::thread helper_;
};

} // namespace tapline
