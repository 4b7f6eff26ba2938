#pragma once

#include "graph/model/io_units.hpp"
#include "graph/render/step_runner.hpp"

namespace tapline {

/// What the engine's host has said of the world around it.
struct Surroundings {
    DeviceLatency latency;
    /// The engine's frame at which the host will stop rendering.
    SampleTime end = SampleTime::never();
};

/// A started graph, as it was at one moment. A change to the graph makes another schedule, which takes over
/// from this one between two render calls. Rendering reads nothing of the graph's model, so it can go on
/// meanwhile.
class Schedule {
public:
    /// [setup] Compiles a layout. The units must be allocated, or switched off, before it renders.
    Schedule(const Layout& layout, InputUnit& input, FrameCount max_frames, Generation generation);
    Schedule(const Schedule&) = delete;
    Schedule& operator=(const Schedule&) = delete;
    ~Schedule() = default;

    /// [setup] Tells the processing taps where their input ends, as the layout now has it.
    void follow_extents(const Layout& layout);
    /// [setup] Gives the input unit this schedule's memory, for a run from the start.
    void begin() noexcept;
    /// [setup] Shows an offline node its input, or plays a processing tap, up to the node's frame `end`,
    /// which may move meanwhile. Then it rewinds. Throws what goes wrong.
    void preflight(const Node& node, const std::function<SampleTime()>& end);

    /// [render] Carries on from the engine's frame `time`, where `last` has stopped.
    void take_over(Schedule& last, SampleTime time) noexcept;
    /// [render] Renders the frames from `time` on.
    RenderStatus render(SampleTime time, AudioView output, const StreamClock& clock,
                        const Surroundings& around) noexcept;
    void rewind() noexcept;
    /// [render] Brings the context latencies up to date, as `render` does.
    void follow_latencies(const DeviceLatency& device) noexcept { follower_.tell_units(device); }

    /// After a failure, the graph is part way through a cycle and must be rewound.
    std::optional<RenderFailure>& failure() { return runner_.failure; }
    /// [any thread] Sets `ScheduledNode::is_off`, if it has that run of a node.
    void switch_off(std::uint64_t run_id) noexcept;
    /// [any thread] The start of a node's last block, if it has been rendered.
    std::optional<Timestamp> last_render_time(std::uint64_t run_id) const;
    /// The format of the bus that a slot listens to, if it has that bus.
    std::optional<Format> format_at(const TapSlot& slot) const;
    const Clocks& clocks() const { return clocks_; }
    Generation generation() const { return generation_; }

private:
    friend class OfflineRun;

    /// Runs a branch when its tap asks.
    class BranchPuller final : public Puller {
    public:
        BranchPuller(Schedule& schedule, std::size_t root)
            : schedule_(schedule), root_(root), branch_(schedule.program_.branches.at(root)) {}

        SampleTime position() const noexcept override { return schedule_.clocks_.at(root_).position(); }
        ConstAudioView render(FrameCount most) noexcept override;
        void expect_end(SampleTime end) noexcept override { schedule_.clocks_.set_last(end, root_); }
        AudioView bypass_input(SampleTime time, FrameCount frames) noexcept override;

        const Clock* input_clock = nullptr;

    private:
        Schedule& schedule_;
        std::size_t root_;
        Branch& branch_;
    };

    /// Calls `visit` with every step, in the branches too.
    template <typename Self, typename Visit>
    static void visit_steps(Self& self, Visit visit);

    std::optional<std::size_t> find(std::uint64_t run_id) const noexcept;
    void resume_clocks(const Schedule& last, SampleTime time) noexcept;
    void take_over_rings(const Schedule& last) noexcept;
    void take_over_midi(Schedule& last) noexcept;

    RenderStatus gather_input(SampleTime end) noexcept;
    bool run_cycle(SampleTime end, std::size_t root = Clocks::engine) noexcept;

    Generation generation_;
    InputUnit& input_;
    const Node* input_node_ = nullptr;
    /// This is in the order of the nodes' indices, and `by_run_` has those in the order of their `run_id`.
    std::vector<ScheduledNode> nodes_;
    std::vector<std::size_t> by_run_;
    Clocks clocks_;
    std::vector<Clocks::Reached> reached_;
    LatencyFollower follower_;
    Program program_;
    std::deque<BranchPuller> pullers_;
    AudioBuffer input_room_;
    StepRunner runner_;
    /// What the last render's clock adds to a sample time and to a host time, for `last_render_time` on other
    /// threads.
    std::atomic<FrameCount> last_offset_;
    std::atomic<std::chrono::nanoseconds> last_host_offset_;
};

} // namespace tapline
