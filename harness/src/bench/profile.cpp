#include "bench/profile.hpp"

#include "platform/unsafe_calls.hpp"

#include <cmath>
#include <deque>
#include <utility>

namespace tapline::harness {
namespace {

/// Adds up what a unit's render calls take.
class NodeMeter {
public:
    explicit NodeMeter(Unit& unit)
        : unit_(unit), token_(unit.observe_render([this](ActionFlags flags, const Timestamp&, FrameCount) {
              has(flags, ActionFlags::pre_render) ? begin() : end();
          })) {}
    NodeMeter(const NodeMeter&) = delete;
    NodeMeter& operator=(const NodeMeter&) = delete;
    ~NodeMeter() { unit_.remove_observer(token_); }

    /// Returns the time since this was last called, less `overhead` for each render call.
    double take_time(double overhead) {
        return std::max(0.0, std::exchange(time_, 0) - (std::exchange(calls_, 0) * overhead));
    }
    std::int64_t allocations() const { return allocations_; }

private:
    void begin() {
        allocations_ -= unsafe_calls.allocations;
        start_ = WallClock::now();
    }

    void end() {
        time_ += nanoseconds_since(start_);
        allocations_ += unsafe_calls.allocations;
        ++calls_;
    }

    Unit& unit_;
    ObserverToken token_;
    WallClock::time_point start_;
    double time_ = 0;
    double calls_ = 0;
    std::int64_t allocations_ = 0;
};

double cost_of_reading_the_clock() {
    std::vector<double> times(101);
    std::ranges::generate(times, [] { return nanoseconds_since(WallClock::now()); });
    return median(times);
}

} // namespace

double count_allocations(BenchPlayer& player) {
    unsafe_calls = {.watched = true};
    player.play();
    return static_cast<double>(std::exchange(unsafe_calls, {}).allocations);
}

void profile_blocks(BenchPlayer& player, std::size_t renders, Figures& figures) {
    // Each block keeps its least time. A block that is slow in itself is slow in every render, while another
    // job delays a different block each time.
    std::vector<double> least(static_cast<std::size_t>(std::ceil(player.duration() / player.deadline())) + 1,
                              HUGE_VAL);
    double worst_seen = 0;
    for (std::size_t render = 0; render < renders; ++render) {
        player.rewind();
        auto block = least.begin();
        WallClock::time_point start = WallClock::now();
        player.play([&] {
            const double time = nanoseconds_since(start);
            *block = std::min(*block, time);
            ++block;
            worst_seen = std::max(worst_seen, time);
            start = WallClock::now();
        });
        least.erase(block, least.end());
    }
    figures[counter::deadline] = player.deadline();
    figures[counter::median_block] = median(least);
    figures[counter::p99_block] = percentile(least, 0.99);
    figures[counter::worst_block] = std::ranges::max(least);
    figures[counter::worst_block_seen] = worst_seen;
}

void profile_nodes(BenchPlayer& player, std::size_t renders, Figures& figures) {
    const std::vector<Node*> nodes = player.engine().nodes();
    std::deque<NodeMeter> meters;
    for (const Node* node : nodes) {
        meters.emplace_back(node->unit());
    }
    count_allocations(player);
    const double overhead = cost_of_reading_the_clock();
    std::ranges::for_each(meters, [&](NodeMeter& meter) { meter.take_time(overhead); });
    const bool is_cpu_time = !counter::means_waiting(figures.at(counter::waits));
    figures[counter::nodes_in_cpu_time] = is_cpu_time ? 1 : 0;
    std::vector<std::vector<double>> times(nodes.size());
    for (std::size_t render = 0; render < renders; ++render) {
        player.rewind();
        // Reading the processor's clock is a system call, where a busy machine often switches jobs. So the
        // wall time is taken between the two readings.
        const double processor_start = processor_nanoseconds();
        const WallClock::time_point start = WallClock::now();
        player.play();
        const double wall_time = nanoseconds_since(start);
        // The nodes are timed by the wall clock, which is cheap to read. Scaling them by this share takes out
        // other jobs' turns evenly.
        const double own_share = (processor_nanoseconds() - processor_start) / wall_time;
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
