#include "profile.hpp"

#include "platform/unsafe_calls.hpp"

#include <cmath>
#include <deque>

namespace tapline::harness {
namespace {

/// Adds up what a unit's render calls take.
class Meter {
public:
    explicit Meter(Unit& unit)
        : unit_(unit), token_(unit.observe_render([this](ActionFlags flags, const Timestamp&, FrameCount) {
              has(flags, ActionFlags::pre_render) ? begin() : end();
          })) {}
    Meter(const Meter&) = delete;
    Meter& operator=(const Meter&) = delete;
    ~Meter() { unit_.remove_observer(token_); }

    /// Since the last time, less `overhead` for each call.
    double take_time(double overhead) {
        return std::max(0.0, std::exchange(time_, 0) - (std::exchange(calls_, 0) * overhead));
    }
    std::int64_t allocations() const { return allocations_; }

private:
    void begin() {
        allocations_ -= unsafe_calls.allocations;
        start_ = Clock::now();
    }

    void end() {
        time_ += nanoseconds_since(start_);
        allocations_ += unsafe_calls.allocations;
        ++calls_;
    }

    Unit& unit_;
    ObserverToken token_;
    Clock::time_point start_;
    double time_ = 0;
    double calls_ = 0;
    std::int64_t allocations_ = 0;
};

double cost_of_reading_the_clock() {
    std::vector<double> times(101);
    std::ranges::generate(times, [] { return nanoseconds_since(Clock::now()); });
    return median(times);
}

} // namespace

double count_allocations(Player& player) {
    unsafe_calls = {.watched = true};
    player.play();
    return static_cast<double>(std::exchange(unsafe_calls, {}).allocations);
}

void profile_blocks(Player& player, std::size_t renders, Figures& figures) {
    // A block that is slow by its own doing is slow in every render; an interruption hits another each time.
    std::vector<double> least(static_cast<std::size_t>(std::ceil(player.duration() / player.deadline())) + 1,
                              HUGE_VAL);
    double worst_seen = 0;
    for (std::size_t render = 0; render < renders; ++render) {
        player.rewind();
        auto block = least.begin();
        Clock::time_point start = Clock::now();
        player.play([&] {
            const double time = nanoseconds_since(start);
            *block = std::min(*block, time);
            ++block;
            worst_seen = std::max(worst_seen, time);
            start = Clock::now();
        });
        least.erase(block, least.end());
    }
    figures[counter::deadline] = player.deadline();
    figures[counter::median_block] = median(least);
    figures[counter::p99_block] = percentile(least, 0.99);
    figures[counter::worst_block] = std::ranges::max(least);
    figures[counter::worst_block_seen] = worst_seen;
}

void profile_nodes(Player& player, std::size_t renders, Figures& figures) {
    const std::vector<Node*> nodes = player.engine().nodes();
    std::deque<Meter> meters;
    for (const Node* node : nodes) {
        meters.emplace_back(node->unit());
    }
    count_allocations(player);
    const double overhead = cost_of_reading_the_clock();
    std::ranges::for_each(meters, [&](Meter& meter) { meter.take_time(overhead); });
    const bool is_cpu_time = !counter::means_waiting(figures.at(counter::waits));
    figures[counter::nodes_in_cpu_time] = is_cpu_time ? 1 : 0;
    std::vector<std::vector<double>> times(nodes.size());
    for (std::size_t render = 0; render < renders; ++render) {
        player.rewind();
        // Reading the processor's clock is a system call, where a busy machine often switches jobs. So the
        // wall time is taken between the two readings.
        const double processor_start = processor_time();
        const Clock::time_point start = Clock::now();
        player.play();
        const double wall_time = nanoseconds_since(start);
        // The processor's clock is too slow to read around each call, so other jobs' turns are taken out
        // evenly.
        const double own_share = (processor_time() - processor_start) / wall_time;
        for (std::size_t node = 0; node < nodes.size(); ++node) {
            times[node].push_back(meters[node].take_time(overhead) *
                                  (is_cpu_time ? std::min(own_share, 1.0) : 1));
        }
    }
    // The first two are the engine's own input and output.
    for (std::size_t node = 2; node < nodes.size(); ++node) {
        figures[std::string{counter::node} + nodes[node]->name()] = median(times[node]);
        if (const std::int64_t allocations = meters[node].allocations(); allocations > 0) {
            figures[std::string{counter::node_allocations} + nodes[node]->name()] =
                static_cast<double>(allocations);
        }
    }
}

} // namespace tapline::harness
