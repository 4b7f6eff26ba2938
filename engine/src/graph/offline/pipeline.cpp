#include "graph/offline/pipeline.hpp"

#include "platform/float_environment.hpp"
#include "unit/remote_unit.hpp"

namespace tapline {

Pipeline::Pipeline(Sections sections, const Clocks& clocks, FrameCount batch_frames,
                   const AheadOptions& options, std::atomic<SampleTime>& time)
    : sections_(std::move(sections)),
      clocks_(clocks),
      batch_frames_(batch_frames),
      options_(options),
      time_(time),
      progress_(sections_.entries.size()) {}

Pipeline::~Pipeline() {
    {
        const std::scoped_lock lock(mutex_);
        is_over_ = true;
    }
    changed_.notify_all();
    if (helper_.joinable()) {
        helper_.join();
    }
    for (const Sections::Entry& entry : sections_.entries) {
        if (entry.remote != nullptr) {
            entry.remote->drop_sent();
        }
    }
}

FrameCount Pipeline::longest_batch(const Sections& sections, const Clocks& clocks) {
    constexpr std::size_t most_samples = (std::size_t{32} << 20U) / sizeof(float) / batches_at_once;
    const auto samples_for = [&](FrameCount frames) {
        std::size_t samples = 0;
        for (const auto& [channels, clock] : sections.tracks) {
            samples += channels * clocks.most_frames(*clock, frames + clocks.cycle_frames()).size();
        }
        return samples;
    };
    FrameCount frames = 1 << 20;
    while (frames > 0 && samples_for(frames) > most_samples) {
        frames = frames.count() / 2;
    }
    return frames;
}

bool Pipeline::plan_batch(const CycleSource& next_cycle, SampleTime& start) {
    Batch& batch = batch_at(planned_);
    batch.ends.clear();
    for (const SampleTime full = start + batch_frames_; start < full;) {
        const std::optional<SampleTime> end = next_cycle();
        if (!end) {
            break;
        }
        batch.ends.push_back(start = *end);
    }
    if (batch.ends.empty()) {
        return false;
    }
    batch.tracks.resize(sections_.tracks.size());
    for (std::size_t index = 0; const auto& [channels, clock] : sections_.tracks) {
        Batch::Track& track = batch.tracks[index++];
        if (planned_ < batches_at_once) {
            track.audio =
                AudioBuffer(channels, clocks_.most_frames(*clock, batch_frames_ + clocks_.cycle_frames()));
        }
        track.silent.resize(batch.ends.size());
    }
    batch.midi.assign(sections_.midi_links, {});
    return true;
}

// The caller works from the last section and the helper from the first, so that a section mostly stays in one
// core's cache. A section that may have to wait for another process comes after all that need not.
std::optional<std::size_t> Pipeline::choose_section(bool is_caller) const {
    std::optional<std::size_t> waiting;
    const std::size_t last = progress_.size() - 1;
    for (std::size_t turn = 0; turn < (is_caller ? last + 1 : last); ++turn) {
        const std::size_t section = is_caller ? last - turn : turn;
        if (progress_[section].is_taken || progress_[section].done == offered_to(section)) {
            continue;
        }
        if (sections_.entries[section].remote == nullptr) {
            return section;
        }
        waiting = waiting.value_or(section);
    }
    return waiting;
}

void Pipeline::scout(std::size_t section, Position now, std::size_t offered) {
    const auto& [own, remote, scout] = sections_.entries[section];
    Position& next = progress_[section].scout;
    const auto advance = [&] {
        next = next.second + 1 < batch_at(next.first).cycles() ? Position{next.first, next.second + 1}
                                                               : Position{next.first + 1, 0};
    };
    const Position first = next;
    while (next.first < offered && next.second < batch_at(next.first).cycles() &&
           scout->send_ahead(*remote, batch_at(next.first), next.second)) {
        advance();
    }
    if (next != first) {
        remote->start_on_sent();
    } else if (next == now) {
        advance();
    }
}

void Pipeline::run_section(std::size_t section, std::unique_lock<std::mutex>& lock) {
    Progress& progress = progress_[section];
    const Sections::Entry& entry = sections_.entries[section];
    const std::size_t offered = offered_to(section);
    const bool is_last = section + 1 == progress_.size();
    progress.is_taken = true;
    lock.unlock();
    Batch& batch = batch_at(progress.done);
    const FloatEnvironment environment;
    for (std::size_t cycle = 0; cycle < batch.cycles() && !is_over_; ++cycle) {
        // A unit of another process may take any time at all.
        if (options_.check && (cycle == 0 || entry.remote != nullptr) && !has_failed_) {
            const FloatEnvironment kept_from_the_check;
            options_.check();
        }
        if (entry.remote != nullptr) {
            scout(section, {progress.done, cycle}, offered);
        }
        if (!entry.section->render(batch, cycle)) {
            has_failed_ = true;
        } else if (is_last) {
            time_.store(batch.ends[cycle], std::memory_order_relaxed);
        }
    }
    if (is_last) {
        entry.section->feed_taps_before_failure(batch);
    }
    lock.lock();
    progress.is_taken = batch.failure.has_value();
    ++progress.done;
    changed_.notify_all();
}

void Pipeline::help() {
    try {
        for (std::unique_lock lock(mutex_); !is_over_;) {
            if (const std::optional<std::size_t> section = choose_section(false)) {
                run_section(*section, lock);
            } else {
                changed_.wait(lock);
            }
        }
    } catch (...) {
        const std::scoped_lock lock(mutex_);
        helpers_exception_ = std::current_exception();
        changed_.notify_all();
    }
}

std::optional<RenderFailure> Pipeline::run(const CycleSource& next_cycle) {
    const std::size_t& finished = progress_.back().done;
    SampleTime start = time_;
    bool has_more = true;
    for (std::unique_lock lock(mutex_); has_more || finished < planned_ || has_failed_;) {
        if (helpers_exception_) {
            std::rethrow_exception(helpers_exception_);
        }
        if (progress_.back().is_taken) {
            return batch_at(finished - 1).failure.value_or(Batch::Failure{}).cause;
        }
        if (has_more && !has_failed_ && planned_ < finished + batches_at_once) {
            lock.unlock();
            has_more = plan_batch(next_cycle, start);
            lock.lock();
            planned_ += has_more ? 1 : 0;
            changed_.notify_all();
            if (planned_ == 2 && has_more && options_.second_core) {
                helper_ = std::thread(&Pipeline::help, this);
            }
        } else if (const std::optional<std::size_t> section = choose_section(true)) {
            run_section(*section, lock);
        } else {
            changed_.wait(lock);
        }
    }
    return std::nullopt;
}

} // namespace tapline
