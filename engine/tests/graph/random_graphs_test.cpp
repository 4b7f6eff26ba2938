#include "support/random_graph.hpp"
#include "support/realtime_watch.hpp"
#include "support/support.hpp"

#include <rapidcheck.h>

#include <mutex>

namespace tapline::test {
namespace {

constexpr FrameCount length = 1300;

/// Renders in blocks of the given sizes, over and over.
Everything render_everything(Engine& engine, const std::vector<int>& blocks) {
    Everything everything(engine);
    engine.enable_manual_rendering(engine.output().output_format(), std::ranges::max(blocks));
    engine.start();
    for (std::size_t turn = 0; engine.sample_time() < SampleTime{length}; ++turn) {
        const FrameCount frames =
            std::min<FrameCount>(blocks[turn % blocks.size()], SampleTime{length} - engine.sample_time());
        pull(engine, frames, frames);
    }
    everything.finish(engine);
    return everything;
}

/// Tries a few fixed block sizes, and then these sizes on every code path.
bool always_gives_the_same_bits(Engine& engine, const std::vector<int>& blocks) {
    const Everything expected = render_everything(engine, {512});
    bool same = true;
    for (const int block : {1, 61, 4096}) {
        same &= render_everything(engine, {block}) == expected;
    }
    on_every_simd_path([&] { same &= render_everything(engine, blocks) == expected; });
    return same;
}

TEST_F(RandomGraphs, TakeInEveryRegisteredUnit) {
    for (unsigned seed = 0; const std::string& type : builtin_units().types()) {
        Engine engine;
        build_random_graph(engine, seed++, 2, folder.path());
        const auto type_of = [](const Node* node) { return node->unit().type(); };
        EXPECT_GT(std::ranges::count(engine.nodes(), type, type_of), 0) << type;
        EXPECT_TRUE(always_gives_the_same_bits(engine, {7, 130, 33})) << type;
    }
}

TEST_F(RandomGraphs, GiveTheSameBitsAtAnyBlockSizeOnEveryPath) {
    const auto property = [&] {
        const auto seed = *rc::gen::resize(100, rc::gen::inRange(0U, 1'000'000U));
        const auto size = *rc::gen::resize(100, rc::gen::inRange<std::size_t>(1, 14));
        const auto random_blocks =
            *rc::gen::container<std::vector<int>>(9, rc::gen::resize(100, rc::gen::inRange(1, 300)));
        Engine engine;
        build_random_graph(engine, seed, size, folder.path());
        RC_ASSERT(always_gives_the_same_bits(engine, random_blocks));
    };
    // RapidCheck takes its seed from the environment, where a longer run can set another.
    // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread runs.
    ::setenv("RC_PARAMS", "seed=1 max_success=150", 0);
    EXPECT_TRUE(rc::check(property));
}

class Realtime : public RandomGraphs {
protected:
    void SetUp() override {
        if (!can_watch_realtime()) {
            GTEST_SKIP() << "a sanitizer owns the allocator";
        }
    }

    /// Expects no allocation and no lock from the very first block on, with a tap and observers on every
    /// node.
    static void expect_safe(Engine& engine, FrameCount frames) {
        for (Node* node : engine.nodes()) {
            node->unit().observe_render([](ActionFlags, const Timestamp&, FrameCount) {});
            node->unit().observe_notices([](const Notice&) {});
            if (!node->output_buses().empty()) {
                node->install_tap(0, {.buffer_size = 100}, [](ConstAudioView, const Timestamp&) {});
            }
        }
        engine.start();
        AudioBuffer block(engine.output().output_format().channels, 250);
        bool rendered = true;
        const RealtimeFaults faults = watch_realtime([&] {
            while (rendered && engine.sample_time() < SampleTime{frames}) {
                rendered = engine.render(block.view()) == RenderStatus::success;
            }
        });
        EXPECT_TRUE(rendered);
        EXPECT_EQ(faults.heap_calls, 0);
        EXPECT_EQ(faults.locks, 0);
    }
};

TEST_F(Realtime, TheWatchSeesAllocationsAndLocks) {
    std::mutex mutex;
    const RealtimeFaults faults = watch_realtime([&] {
        const std::scoped_lock lock(mutex);
        make_unit("gain");
    });
    EXPECT_GT(faults.heap_calls, 0);
    EXPECT_GT(faults.locks, 0);
}

TEST_F(Realtime, RenderingNeitherAllocatesNorLocks) {
    std::set<std::string> types;
    for (unsigned seed = 0; seed < std::max<std::size_t>(40, builtin_units().types().size()); ++seed) {
        Engine engine;
        build_random_graph(engine, seed, 20, folder.path());
        expect_safe(engine, 5000);
        for (const Node* node : engine.nodes()) {
            types.insert(node->unit().type());
        }
    }
    EXPECT_THAT(types, testing::IsSupersetOf(builtin_units().types()));
}

TEST_F(Realtime, NorDoStreamingSeekingAndLiveEvents) {
    Engine engine;
    Node& gain = add(engine, "gain", "gain");
    chain(engine,
          {add(engine, "file", "file", {{"path", file.string()}, {"offset", 9000}, {"loop", true}}), gain});
    engine.enable_manual_rendering({cd_rate, 2}, 250);
    engine.start();
    const ParameterId id = gain.unit().parameter_id("gain");
    EXPECT_EQ(watch_realtime([&] {
                  gain.unit().schedule(SampleTime{300}, action::Set{.parameter = id, .ramp = 9});
              }).heap_calls,
              0);
    expect_safe(engine, 100000);
}

} // namespace
} // namespace tapline::test
