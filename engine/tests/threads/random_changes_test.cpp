// These are among the tests of threads so that they run under AddressSanitizer, which sees a buffer that is
// too short for a node that has to catch up.

#include "support/random_graph.hpp"
#include "support/realtime_watch.hpp"

#include <tapline/graph/processing_tap.hpp>

#include <random>

namespace tapline::test {
namespace {

/// Pulls `eighths` / 8 of what it is asked for, and gives what fits.
class Paced final : public TapProcessor {
public:
    Paced(std::int64_t eighths, FrameCount latency) : eighths_(eighths), latency_(latency) {}

    Timing configure(const Format& /*format*/, const Timeline& /*timeline*/) override {
        return {.latency = latency_};
    }
    StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
        StreamAudio pulled = source.pull(frames.count() * eighths_ / 8);
        pulled.audio = pulled.audio.first(std::min(frames, pulled.audio.frames()));
        return pulled;
    }

private:
    std::int64_t eighths_;
    FrameCount latency_;
};

/// Makes any change at all, many of which the engine must refuse.
void change_at_random(Engine& engine, std::mt19937& bits) {
    const std::vector<Node*> nodes = engine.nodes();
    Node& one = *nodes[bits() % nodes.size()];
    Node& other = *nodes[bits() % nodes.size()];
    const std::string name = "new " + std::to_string(bits());
    const std::vector<Connection> onward = engine.connections_from(one);
    const std::array rates{8000, 44100, 48000, 192000};
    switch (bits() % 8) {
    case 0: engine.detach(one); break;
    case 1: engine.connect(Bus::midi(one), Bus::midi(other)); break;
    case 2:
        if (!onward.empty()) {
            engine.disconnect(onward.front().from, onward.front().to);
        }
        break;
    case 3:
        insert_processing_tap(one, TapPosition::before_effects, name,
                              std::make_unique<Paced>(bits() % 24, FrameCount{bits() % 2 * 70}));
        break;
    case 4:
        engine.connect(
            one,
            add(engine, name, "converter",
                {{"sample_rate", rates.at(bits() % rates.size())}, {"quality", "low"}, {"prime", "pre"}}));
        break;
    case 5: engine.connect({one, bits() % 2}, {other, bits() % 4}); break;
    default: engine.connect(one, other);
    }
}

using RandomChanges = RandomGraphs;

TEST_F(RandomChanges, AreMadeOrRefusedAndTheRenderGoesOnWithoutAllocating) {
    int made = 0;
    for (unsigned seed = 0; seed < 40; ++seed) {
        Engine engine;
        build_random_graph(engine, seed, 2 + (seed % 7), folder.path());
        engine.enable_manual_rendering(engine.output().output_format(), 64);
        engine.start();
        AudioBuffer block(engine.output().output_format().channels, 64);
        std::mt19937 bits(seed);
        for (int turn = 0; turn < 40; ++turn) {
            try {
                change_at_random(engine, bits);
                ++made;
            } catch (const Error& refusal) {
                ASSERT_NE(refusal.code(), ErrorCode::already_allocated) << refusal.what();
            }
            if (bits() % 30 == 0) {
                engine.reset();
            }
            const AudioView part = block.view().first(bits() % 3 == 0 ? 0 : 1 + (bits() % 64));
            RenderStatus status = RenderStatus::success;
            const RealtimeFaults faults =
                watch_realtime([&] { status = part.frames() > 0 ? engine.render(part) : status; });
            ASSERT_EQ(status, RenderStatus::success)
                << "seed " << seed << ": " << engine.last_render_error().value_or(Error({}, "")).what();
            ASSERT_EQ(faults.heap_calls + faults.locks, 0) << "seed " << seed << ", turn " << turn;
        }
    }
    EXPECT_GT(made, 500);
}

TEST_F(RandomChanges, ATapThatPullsItsSourcesChangesNothing) {
    for (unsigned seed = 0; seed < 40; ++seed) {
        Engine engine;
        build_random_graph(engine, seed, 2 + (seed % 7), folder.path());
        engine.enable_manual_rendering(engine.output().output_format(), 512);
        engine.start();
        const Channels plain = pull(engine, 1300);
        engine.stop();
        for (const Connection& connection : engine.connections_into(engine.output())) {
            if (connection.from.index == 0) {
                insert_processing_tap(*connection.from.node, TapPosition::before_effects,
                                      "tap " + connection.from.node->name(), std::make_unique<Paced>(8, 0));
            }
        }
        engine.start();
        const Channels tapped = pull(engine, 1300, 1 + seed);
        for (std::size_t channel = 0; channel < plain.size(); ++channel) {
            // A tap makes silence of what is below -160 dB once its source has ended.
            ASSERT_LT(max_error(tapped[channel], {plain[channel].begin(), plain[channel].end()}), 1e-7)
                << seed;
        }
    }
}

} // namespace
} // namespace tapline::test
